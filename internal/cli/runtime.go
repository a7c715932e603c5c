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
	// baseMemory is what the server gets beside the hashes that are running. Near this limit the
	// runtime gives each hash's memory back to the system, and the next hash pays to get it again.
	baseMemory = 76 << 20
	// A collection comes after minGarbage, or minGCPercent of the live heap if that is more. The first keeps them rare,
	// for each reads the same dictionaries again. The second applies while hashes run, which count as live.
	minGarbage   = 32 << 20
	minGCPercent = 70
	// A second in which less than quietBytes is allocated is quiet, and worthFreeing is how much must go before it.
	quietBytes   = 1 << 20
	worthFreeing = 16 << 20
	// quietSeconds in a row make a server idle.
	quietSeconds = 2
)

// tuneRuntime fits Go's runtime to password hashes, which are long and large.
// An operator's GOMAXPROCS, GOGC or GOMEMLIMIT stands.
func tuneRuntime(ctx context.Context, cfg *config.Config) {
	threads := runtime.GOMAXPROCS(0)
	hashes := cmp.Or(cfg.Password.HashWorkers, threads)
	if hashes >= threads && os.Getenv("GOMAXPROCS") == "" {
		// With no thread to spare, each step of every request waits for a hash's time slice to end.
		runtime.GOMAXPROCS(threads + 1)
	}
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		paceCollector(baseMemory + int64(hashes)*int64(cfg.Password.Argon2.MemoryKiB)<<10)
	}
	go freeWhenIdle(ctx)
}

// paceCollector keeps the garbage of hashes from piling up. It runs again after each collection.
func paceCollector(usual int64) {
	held := measured("/gc/heap/live:bytes") + measured("/memory/classes/heap/stacks:bytes")
	debug.SetGCPercent(int(max(minGCPercent, 100*minGarbage/max(held, minGarbage/2))))
	// A fixed limit would have the collector thrash on a node that truly needs more.
	debug.SetMemoryLimit(usual + 2*max(0, held-usual*3/4))
	// The next collection finds this garbage. An object without a pointer could share a slot with a live one.
	runtime.AddCleanup(new(*byte), paceCollector, usual)
}

// freeWhenIdle returns memory to the system at once, which the runtime would take minutes over.
func freeWhenIdle(ctx context.Context) {
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	var before, freedAt, quiet int64
	for {
		allocated := measured("/gc/heap/allocs:bytes")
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

func measured(name string) int64 {
	sample := []metrics.Sample{{Name: name}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64()) //nolint:gosec // Far below 2^63.
}
