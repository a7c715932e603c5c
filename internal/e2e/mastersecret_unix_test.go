//go:build unix

package e2e

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/selfsame-id/selfsame/internal/store"
)

func TestASecretThatRootReplacesKeepsItsOwner(t *testing.T) {
	t.Parallel()
	if os.Geteuid() != 0 {
		t.Skip("only root can give a file away")
	}
	const service = 65532
	dir := t.TempDir()
	app, file := appOnSQLite(t, dir), filepath.Join(dir, store.SecretFile)
	if err := os.Chown(file, service, service); err != nil {
		t.Fatal(err)
	}

	commandWith(t, app, nil, 0, "new secret", "keys", "rewrap")

	info, err := os.Stat(file)
	if err != nil {
		t.Fatal(err)
	}
	if owner := info.Sys().(*syscall.Stat_t); owner.Uid != service || owner.Gid != service || info.Mode().Perm() != 0o600 {
		t.Errorf("the new secret belongs to %d:%d, with the mode %v", owner.Uid, owner.Gid, info.Mode())
	}
}
