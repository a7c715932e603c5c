-- +goose Up
ALTER TABLE "clients" ADD COLUMN "grant_types" jsonb NULL, ADD COLUMN "person_scopes" jsonb NULL;
