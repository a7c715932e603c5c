package store

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/selfsame-id/selfsame/internal/secret"
)

const (
	// SecretFile is the generated master secret's name within the data directory.
	SecretFile = "secret"
	// NextSecretFile holds its successor while Rewrap runs, or after it was cut off.
	NextSecretFile = "secret.next"
)

// secretFiles is the directory that holds a generated secret. Its files change
// only under SQLite's write lock, and are on disk before any key depends on them.
type secretFiles string

func (f secretFiles) current() string { return filepath.Join(string(f), SecretFile) }
func (f secretFiles) next() string    { return filepath.Join(string(f), NextSecretFile) }

// read returns the secrets that may have sealed the data key.
func (f secretFiles) read() ([]secret.Plain, error) {
	next, err := readSecret(f.next())
	if errors.Is(err, os.ErrNotExist) {
		err = nil
	}
	current, currentErr := readSecret(f.current())
	if err := errors.Join(currentErr, err); err != nil {
		return nil, fmt.Errorf("this database needs its secret, from the setting secret or from a file: %w", err)
	}
	return []secret.Plain{current, next}, nil
}

// ensure returns the secret for a new store.
func (f secretFiles) ensure() (secret.Plain, error) {
	existing, err := readSecret(f.current())
	if existing != "" || err != nil && !errors.Is(err, os.ErrNotExist) {
		return existing, err
	}
	return generateSecret(f.current())
}

// stage writes a successor.
func (f secretFiles) stage() (secret.Plain, error) {
	next, err := generateSecret(f.next())
	if err != nil {
		return "", err
	}
	return next, matchOwner(f.next(), f.current())
}

// settle makes the successor the secret, if it is what sealed the data key.
func (f secretFiles) settle(sealed []byte) error {
	next, err := readSecret(f.next())
	if err != nil && !errors.Is(err, os.ErrNotExist) {
		return err
	}
	if _, inUse := openWith(next, sealed); !inUse {
		return nil
	}
	if err := os.Rename(f.next(), f.current()); err != nil {
		return fmt.Errorf("the secret is now the one in %s, which cannot be moved into place: %w", f.next(), err)
	}
	return syncDirectory(string(f))
}

func readSecret(path string) (secret.Plain, error) {
	content, err := os.ReadFile(path) //nolint:gosec // The operator names the directory.
	return secret.Plain(strings.TrimSpace(string(content))), err
}

func generateSecret(path string) (secret.Plain, error) {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600) //nolint:gosec // The operator names the directory.
	if err != nil {
		return "", err
	}
	generated := secret.NewToken()
	_, err = file.WriteString(generated.Reveal() + "\n")
	return generated, errors.Join(err, file.Sync(), file.Close(), syncDirectory(filepath.Dir(path)))
}

// syncDirectory makes a new name outlast a power cut. Windows has no such call.
func syncDirectory(path string) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	dir, err := os.Open(path) //nolint:gosec // The operator names the directory.
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}
