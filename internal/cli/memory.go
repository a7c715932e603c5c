package cli

import (
	"cmp"
	"context"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"github.com/selfsame-id/selfsame/internal/config"
)

const (
	// baseMemory is what the server gets beside the hashes that are running.
	baseMemory = 72 << 20
	// gcPercent makes collections rare, for the live heap is mostly dictionaries that each would read again.
	gcPercent = 200
	// A second in which less than quietBytes is allocated is quiet, and worthFreeing is how much must go before it.
	quietBytes   = 1 << 20
	worthFreeing = 16 << 20
	// quietSeconds in a row make a server idle.
	quietSeconds = 2
)

// tendMemory keeps the garbage of password hashes from piling up, and returns memory
// to the system once the server is idle. An operator's GOGC or GOMEMLIMIT stands.
func tendMemory(ctx context.Context, cfg *config.Config) {
	workers := cmp.Or(cfg.Password.HashWorkers, runtime.GOMAXPROCS(0))
	usual := baseMemory + int64(workers)*int64(cfg.Password.Argon2.MemoryKiB)<<10
	ours := os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == ""
	if ours {
		debug.SetGCPercent(gcPercent)
	}
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	var before, freedAt, quiet int64
	for {
		allocated, held := readMemory()
		if ours {
			// A fixed limit would have the collector thrash on a node that truly needs more.
			debug.SetMemoryLimit(usual + 2*max(0, held-usual*3/4))
		}
		if quiet++; allocated-before > quietBytes {
			quiet = 0
		}
		if before = allocated; quiet >= quietSeconds && allocated-freedAt > worthFreeing {
			debug.FreeOSMemory()
			freedAt = allocated
		}
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
	}
}

// readMemory returns the bytes allocated since the start, and those that no collection can free.
func readMemory() (allocated, held int64) {
	samples := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}, {Name: "/gc/heap/live:bytes"}, {Name: "/memory/classes/heap/stacks:bytes"}}
	metrics.Read(samples)
	return int64(samples[0].Value.Uint64()), int64(samples[1].Value.Uint64() + samples[2].Value.Uint64()) //nolint:gosec // Far below 2^63.
}
