package store

import (
	"context"
	"errors"
	"fmt"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/datakey"
	"github.com/selfsame-id/selfsame/internal/secret"
)

const (
	dataKeyID      = 1
	dataKeyPurpose = "data key"
)

var errWrongSecret = errors.New("the secret does not unlock this database: set secret, or previousSecret while replacing it, to the one that last did")

// master is where the master secret comes from: the settings, or else files.
type master struct {
	current, previous secret.Plain
	files             secretFiles
}

// open returns the data key, from whichever of the secrets sealed it.
func (m master) open(sealed []byte) ([]byte, error) {
	secrets := []secret.Plain{m.current, m.previous}
	if m.current == "" {
		var err error
		if secrets, err = m.files.read(); err != nil {
			return nil, err
		}
	}
	for _, candidate := range secrets {
		if material, ok := openWith(candidate, sealed); ok {
			return material, nil
		}
	}
	return nil, errWrongSecret
}

func openWith(key secret.Plain, sealed []byte) (material []byte, ok bool) {
	keyring, err := secret.NewKeyring([]byte(key))
	if key == "" || err != nil {
		return nil, false
	}
	material, err = keyring.Open(dataKeyPurpose, sealed)
	return material, err == nil
}

func sealWith(key secret.Plain, material []byte) ([]byte, error) {
	keyring, err := secret.NewKeyring([]byte(key))
	if err != nil {
		return nil, err
	}
	return keyring.Seal(dataKeyPurpose, material), nil
}

// unlock opens the data key with the master secret, and makes it in a new store.
func (s *Store) unlock(ctx context.Context, opts Options) error {
	if opts.URL != "" && opts.Secret == "" {
		return errors.New("PostgreSQL needs the setting secret")
	}
	s.master = master{current: opts.Secret, previous: opts.PreviousSecret, files: secretFiles(opts.DataDir)}
	var material []byte
	row, err := s.Read.DataKey.Get(ctx, dataKeyID)
	if err == nil {
		material, err = s.master.open(row.Sealed)
	}
	// A Rewrap may have come between reading the row and the files. Under the write lock none can.
	if ent.IsNotFound(err) || errors.Is(err, errWrongSecret) {
		material, err = Returning(ctx, s, func(tx *Tx) ([]byte, error) {
			row, err := s.ensureDataKey(ctx, tx)
			if err != nil {
				return nil, err
			}
			return s.master.open(row.Sealed)
		})
	}
	if err != nil {
		return err
	}
	s.Keys, err = secret.NewKeyring(material)
	return err
}

// ensureDataKey returns the key of whichever process got there first.
func (s *Store) ensureDataKey(ctx context.Context, tx *Tx) (*ent.DataKey, error) {
	row, err := tx.DataKey.Get(ctx, dataKeyID)
	if !ent.IsNotFound(err) {
		return row, err
	}
	key := s.master.current
	if key == "" {
		if key, err = s.master.files.ensure(); err != nil {
			return nil, fmt.Errorf("cannot write the secret: %w", err)
		}
	}
	sealed, err := sealWith(key, secret.Bytes(32))
	if err != nil {
		return nil, err
	}
	err = tx.DataKey.Create().SetID(dataKeyID).SetSealed(sealed).SetCreatedAt(tx.Now).OnConflictColumns("id").Ignore().Exec(ctx)
	if err != nil {
		return nil, err
	}
	return tx.DataKey.Get(ctx, dataKeyID)
}

// Rewrapped says what Rewrap did.
type Rewrapped struct {
	// Changed is false where the setting secret sealed the key already.
	Changed bool
	// File holds the new secret, where one was generated.
	File string
}

// Rewrap seals the data key with the setting secret, or without one with a newly
// generated secret. The key stays the same, so running nodes notice nothing.
func (s *Store) Rewrap(ctx context.Context) (Rewrapped, error) {
	if s.master.current == "" {
		return Rewrapped{Changed: true, File: s.master.files.current()}, s.replaceGeneratedSecret(ctx)
	}
	var done Rewrapped
	err := s.withSealedKey(ctx, func(tx *Tx, sealed []byte) error {
		_, already := openWith(s.master.current, sealed)
		if done.Changed = !already; already {
			return nil
		}
		material, err := s.master.open(sealed)
		if err != nil {
			return err
		}
		return reseal(ctx, tx, s.master.current, material)
	})
	return done, err
}

// replaceGeneratedSecret keeps both secrets on disk until the commit has decided
// between them, so that the store opens after a crash at any point.
func (s *Store) replaceGeneratedSecret(ctx context.Context) error {
	files := s.master.files
	err := s.withSealedKey(ctx, func(tx *Tx, sealed []byte) error {
		material, err := s.master.open(sealed)
		if err != nil {
			return err
		}
		// An earlier run may have stopped with the only good secret in the file that stage overwrites.
		if err := files.settle(sealed); err != nil {
			return err
		}
		next, err := files.stage()
		if err != nil {
			return fmt.Errorf("cannot write the new secret: %w", err)
		}
		return reseal(ctx, tx, next, material)
	})
	if err != nil {
		return err
	}
	return s.withSealedKey(ctx, func(_ *Tx, sealed []byte) error { return files.settle(sealed) })
}

func (s *Store) withSealedKey(ctx context.Context, fn func(tx *Tx, sealed []byte) error) error {
	return s.InTx(ctx, func(tx *Tx) error {
		row, err := tx.DataKey.Query().Where(datakey.ID(dataKeyID), tx.ForUpdate).Only(ctx)
		if err != nil {
			return err
		}
		return fn(tx, row.Sealed)
	})
}

func reseal(ctx context.Context, tx *Tx, key secret.Plain, material []byte) error {
	sealed, err := sealWith(key, material)
	if err != nil {
		return err
	}
	_, err = tx.SQL.ExecContext(ctx, `UPDATE data_keys SET sealed = $1 WHERE id = $2`, sealed, dataKeyID)
	return err
}
