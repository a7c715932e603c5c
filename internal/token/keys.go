// Package token signs and verifies access and ID tokens, and keeps the signing keys.
package token

import (
	"context"
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"fmt"
	"slices"
	"time"

	"github.com/go-jose/go-jose/v4"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/signingkey"
	"github.com/selfsame-id/selfsame/internal/store"
)

// The algorithms that can sign an ID token.
const (
	ES256 = "ES256"
	RS256 = "RS256"
)

const (
	// algorithm signs access tokens.
	algorithm  = ES256
	keyPurpose = "signing key"
	rsaBits    = 2048

	// JWKSLifetime is how long a verifier may cache the key set.
	JWKSLifetime = 5 * time.Minute
	// ReloadInterval is how long a node may miss a new key.
	ReloadInterval = time.Minute
	// Announcement is how long a new key is published before it signs: more
	// than the two delays above together.
	Announcement = 10 * time.Minute
)

type key struct {
	id, algorithm string
	private       crypto.Signer
	activeAt      time.Time
}

// keySet is the ES256 keys and the RS256 keys, each in the order in which they become active.
type keySet struct {
	keys, rsa []key
	readAt    time.Time
}

// find returns an ES256 key, or nil.
func (s *keySet) find(id string) *key {
	if n := slices.IndexFunc(s.keys, func(k key) bool { return k.id == id }); n >= 0 {
		return &s.keys[n]
	}
	return nil
}

func (s *keySet) signer(now time.Time) key { return active(s.keys, now) }

// active is the newest active key, or the first on a node whose clock is behind.
func active(keys []key, now time.Time) key {
	signer := keys[0]
	for _, k := range keys {
		if !k.activeAt.After(now) {
			signer = k
		}
	}
	return signer
}

// Rotate adds a key for each algorithm in use. They take over after the Announcement, and it returns when that is.
func Rotate(ctx context.Context, st *store.Store) (time.Time, error) {
	fresh := map[string][]byte{}
	for _, alg := range []string{ES256, RS256} {
		used, err := hasKey(ctx, st.Read, alg)
		if err == nil && (used || alg == algorithm) {
			fresh[alg], err = generate(alg)
		}
		if err != nil {
			return time.Time{}, err
		}
	}
	return store.Returning(ctx, st, func(tx *store.Tx) (time.Time, error) {
		if err := ensureKey(ctx, tx); err != nil {
			return time.Time{}, err
		}
		activeAt := tx.Now.Add(Announcement)
		for alg, der := range fresh {
			if err := addKey(ctx, tx, alg, der, activeAt); err != nil {
				return time.Time{}, err
			}
		}
		return activeAt, nil
	})
}

func hasKey(ctx context.Context, db *ent.Client, alg string) (bool, error) {
	return db.SigningKey.Query().Where(signingkey.Algorithm(alg)).Exist(ctx)
}

// generate returns a new private key in PKCS #8.
func generate(alg string) ([]byte, error) {
	var private crypto.Signer
	var err error
	if alg == RS256 {
		private, err = rsa.GenerateKey(rand.Reader, rsaBits)
	} else {
		private, err = ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	}
	if err != nil {
		return nil, err
	}
	return x509.MarshalPKCS8PrivateKey(private)
}

func ensureKey(ctx context.Context, tx *store.Tx) error {
	der, err := generate(algorithm)
	if err != nil {
		return err
	}
	return addFirstKey(ctx, tx, algorithm, der)
}

// addFirstKey does nothing where the algorithm has a key already.
func addFirstKey(ctx context.Context, tx *store.Tx, alg string, der []byte) error {
	if err := tx.Serialize(ctx, keyPurpose); err != nil {
		return err
	}
	if exists, err := hasKey(ctx, tx.Client, alg); err != nil || exists {
		return err
	}
	return addKey(ctx, tx, alg, der, tx.Now)
}

func addKey(ctx context.Context, tx *store.Tx, alg string, der []byte, activeAt time.Time) error {
	return tx.SigningKey.Create().SetAlgorithm(alg).SetSealed(tx.Keys.Seal(keyPurpose, der)).
		SetActiveAt(activeAt).SetCreatedAt(tx.Now).Exec(ctx)
}

func keyRows(ctx context.Context, db *ent.Client) ([]*ent.SigningKey, error) {
	return db.SigningKey.Query().Order(signingkey.ByAlgorithm(), signingkey.ByActiveAt()).All(ctx)
}

// Reload reads the keys again.
func (i *Issuer) Reload(ctx context.Context) error {
	_, err := i.load(ctx)
	return err
}

func (i *Issuer) load(ctx context.Context) (*keySet, error) {
	rows, err := keyRows(ctx, i.store.Read)
	if err != nil {
		return nil, err
	}
	set := &keySet{readAt: i.store.Now()}
	for _, row := range rows {
		der, err := i.store.Keys.Open(keyPurpose, row.Sealed)
		if err != nil {
			return nil, fmt.Errorf("signing key %s: %w", row.ID, err)
		}
		parsed, err := x509.ParsePKCS8PrivateKey(der)
		private, ok := parsed.(crypto.Signer)
		if err != nil || !ok {
			return nil, fmt.Errorf("signing key %s is not a private key", row.ID)
		}
		k := key{id: row.ID.String(), algorithm: row.Algorithm, private: private, activeAt: row.ActiveAt}
		switch row.Algorithm {
		case ES256:
			set.keys = append(set.keys, k)
		case RS256:
			set.rsa = append(set.rsa, k)
		}
	}
	i.keys.Store(set)
	return set, nil
}

// withRSA returns the keys, at least one of them RSA. The first is slow to make, so it waits
// until it is needed. No key set is ever served without it, so no verifier has cached one.
func (i *Issuer) withRSA(ctx context.Context) (*keySet, error) {
	if set := i.keys.Load(); len(set.rsa) > 0 {
		return set, nil
	}
	i.makingRSA.Lock()
	defer i.makingRSA.Unlock()
	if set, err := i.load(ctx); err != nil || len(set.rsa) > 0 {
		return set, err
	}
	der, err := generate(RS256)
	if err != nil {
		return nil, err
	}
	if err := i.store.InTx(ctx, func(tx *store.Tx) error { return addFirstKey(ctx, tx, RS256, der) }); err != nil {
		return nil, err
	}
	return i.load(ctx)
}

// JWKS returns the public keys.
func (i *Issuer) JWKS(ctx context.Context) (jose.JSONWebKeySet, error) {
	var public jose.JSONWebKeySet
	set, err := i.withRSA(ctx)
	if err != nil {
		return public, err
	}
	for _, k := range slices.Concat(set.keys, set.rsa) {
		public.Keys = append(public.Keys, jose.JSONWebKey{Key: k.private.Public(), KeyID: k.id, Algorithm: k.algorithm, Use: "sig"})
	}
	return public, nil
}

// Sweep deletes the keys whose last token has expired.
func (i *Issuer) Sweep(ctx context.Context, tx *store.Tx) error {
	rows, err := keyRows(ctx, tx.Client)
	if err != nil {
		return err
	}
	for n := 1; n < len(rows); n++ {
		if rows[n].Algorithm == rows[n-1].Algorithm && tx.Now.Sub(rows[n].ActiveAt) > i.lifetime+Announcement {
			if _, err := tx.SigningKey.Delete().Where(signingkey.ID(rows[n-1].ID)).Exec(ctx); err != nil {
				return err
			}
		}
	}
	return nil
}
