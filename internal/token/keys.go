// Package token signs and verifies access tokens, and keeps the signing keys.
package token

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"fmt"
	"time"

	"github.com/go-jose/go-jose/v4"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/signingkey"
	"github.com/selfsame-id/selfsame/internal/store"
)

const (
	algorithm  = "ES256"
	keyPurpose = "signing key"

	// JWKSLifetime is how long a verifier may cache the key set.
	JWKSLifetime = 5 * time.Minute
	// ReloadInterval is how long a node may miss a new key.
	ReloadInterval = time.Minute
	// Announcement is how long a new key is published before it signs: more
	// than the two delays above together.
	Announcement = 10 * time.Minute
)

type key struct {
	id       string
	private  *ecdsa.PrivateKey
	activeAt time.Time
}

// keySet is the keys in the order in which they become active.
type keySet struct{ keys []key }

// signer is the newest active key, or the first on a node whose clock is behind.
func (s *keySet) signer(now time.Time) key {
	signer := s.keys[0]
	for _, k := range s.keys {
		if !k.activeAt.After(now) {
			signer = k
		}
	}
	return signer
}

// Rotate adds a key that takes over after the Announcement, and returns when that is.
func Rotate(ctx context.Context, st *store.Store) (time.Time, error) {
	return store.Returning(ctx, st, func(tx *store.Tx) (time.Time, error) {
		if err := ensureKey(ctx, tx); err != nil {
			return time.Time{}, err
		}
		activeAt := tx.Now.Add(Announcement)
		return activeAt, addKey(ctx, tx, activeAt)
	})
}

func ensureKey(ctx context.Context, tx *store.Tx) error {
	if err := tx.Serialize(ctx, keyPurpose); err != nil {
		return err
	}
	exists, err := tx.SigningKey.Query().Where(signingkey.Algorithm(algorithm)).Exist(ctx)
	if err != nil || exists {
		return err
	}
	return addKey(ctx, tx, tx.Now)
}

func addKey(ctx context.Context, tx *store.Tx, activeAt time.Time) error {
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return err
	}
	der, err := x509.MarshalPKCS8PrivateKey(private)
	if err != nil {
		return err
	}
	return tx.SigningKey.Create().SetAlgorithm(algorithm).SetSealed(tx.Keys.Seal(keyPurpose, der)).
		SetActiveAt(activeAt).SetCreatedAt(tx.Now).Exec(ctx)
}

func keyRows(ctx context.Context, db *ent.Client) ([]*ent.SigningKey, error) {
	return db.SigningKey.Query().Where(signingkey.Algorithm(algorithm)).Order(signingkey.ByActiveAt()).All(ctx)
}

// Reload reads the keys again.
func (i *Issuer) Reload(ctx context.Context) error {
	rows, err := keyRows(ctx, i.store.Read)
	if err != nil {
		return err
	}
	set := &keySet{}
	for _, row := range rows {
		der, err := i.store.Keys.Open(keyPurpose, row.Sealed)
		if err != nil {
			return fmt.Errorf("signing key %s: %w", row.ID, err)
		}
		parsed, err := x509.ParsePKCS8PrivateKey(der)
		private, ok := parsed.(*ecdsa.PrivateKey)
		if err != nil || !ok {
			return fmt.Errorf("signing key %s is not an ECDSA key", row.ID)
		}
		set.keys = append(set.keys, key{id: row.ID.String(), private: private, activeAt: row.ActiveAt})
	}
	i.keys.Store(set)
	return nil
}

// JWKS returns the public keys.
func (i *Issuer) JWKS() jose.JSONWebKeySet {
	var set jose.JSONWebKeySet
	for _, k := range i.keys.Load().keys {
		set.Keys = append(set.Keys, jose.JSONWebKey{Key: &k.private.PublicKey, KeyID: k.id, Algorithm: algorithm, Use: "sig"})
	}
	return set
}

// Sweep deletes the keys whose last token has expired.
func (i *Issuer) Sweep(ctx context.Context, tx *store.Tx) error {
	rows, err := keyRows(ctx, tx.Client)
	if err != nil {
		return err
	}
	for n := 1; n < len(rows); n++ {
		if tx.Now.Sub(rows[n].ActiveAt) > i.lifetime+Announcement {
			if _, err := tx.SigningKey.Delete().Where(signingkey.ID(rows[n-1].ID)).Exec(ctx); err != nil {
				return err
			}
		}
	}
	return nil
}
