//go:build unix

package store

import (
	"os"
	"syscall"
)

// matchOwner gives path to the owner of model. Without it, a file that root
// replaces could not be read by the service at its next start.
func matchOwner(path, model string) error {
	info, err := os.Stat(model)
	if err != nil {
		return err
	}
	owner, ok := info.Sys().(*syscall.Stat_t)
	if !ok || os.Geteuid() != 0 || owner.Uid == 0 {
		return nil
	}
	return os.Lchown(path, int(owner.Uid), int(owner.Gid))
}
