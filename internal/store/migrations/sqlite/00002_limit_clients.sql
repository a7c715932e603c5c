-- +goose Up
ALTER TABLE `clients` ADD COLUMN `grant_types` json NULL;
ALTER TABLE `clients` ADD COLUMN `person_scopes` json NULL;
