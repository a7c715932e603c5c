package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/secret"
)

const (
	// SecretFile is the generated master secret's name within the data directory.
	SecretFile = "secret"

	dataKeyID      = 1
	dataKeyPurpose = "data key"
)

// unlock opens the data key with the master secret, and makes it in a new store.
func (s *Store) unlock(ctx context.Context, opts Options) error {
	row, err := s.Read.DataKey.Get(ctx, dataKeyID)
	if ent.IsNotFound(err) {
		row, err = Returning(ctx, s, func(tx *Tx) (*ent.DataKey, error) { return createDataKey(ctx, tx, opts) })
	}
	if err != nil {
		return err
	}
	master, err := masterKeyring(opts)
	if err != nil {
		return err
	}
	material, err := master.Open(dataKeyPurpose, row.Sealed)
	if err != nil {
		return errors.New("the secret does not unlock this database: set secret to the value that it was created with")
	}
	s.Keys, err = secret.NewKeyring(material)
	return err
}

// createDataKey returns the key of whichever process got there first.
func createDataKey(ctx context.Context, tx *Tx, opts Options) (*ent.DataKey, error) {
	if opts.Secret == "" && opts.URL == "" {
		if err := generateSecret(filepath.Join(opts.DataDir, SecretFile)); err != nil {
			return nil, fmt.Errorf("cannot write the secret: %w", err)
		}
	}
	master, err := masterKeyring(opts)
	if err != nil {
		return nil, err
	}
	err = tx.DataKey.Create().
		SetID(dataKeyID).SetSealed(master.Seal(dataKeyPurpose, secret.Bytes(32))).SetCreatedAt(tx.Now).
		OnConflictColumns("id").Ignore().Exec(ctx)
	if err != nil {
		return nil, err
	}
	return tx.DataKey.Get(ctx, dataKeyID)
}

// generateSecret runs under SQLite's write lock. The file is on disk before any
// key depends on it.
func generateSecret(path string) error {
	if info, err := os.Stat(path); err == nil && info.Size() > 0 {
		return nil
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o600) //nolint:gosec // The operator names the directory.
	if err != nil {
		return err
	}
	_, err = file.WriteString(secret.NewToken().Reveal() + "\n")
	return errors.Join(err, file.Sync(), file.Close())
}

func masterKeyring(opts Options) (*secret.Keyring, error) {
	if opts.Secret != "" {
		return secret.NewKeyring([]byte(opts.Secret))
	}
	if opts.URL != "" {
		return nil, errors.New("PostgreSQL needs the setting secret")
	}
	content, err := os.ReadFile(filepath.Join(opts.DataDir, SecretFile))
	if err != nil {
		return nil, fmt.Errorf("this database needs its secret, from the setting secret or from a file: %w", err)
	}
	return secret.NewKeyring([]byte(strings.TrimSpace(string(content))))
}
