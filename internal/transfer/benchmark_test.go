//go:build unix

package transfer_test

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"runtime"
	"syscall"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/cli"
	"github.com/selfsame-id/selfsame/internal/store/storetest"
)

// BenchmarkImport imports one CSV file of b.N people, each with an id, a name
// and a password hash. Set the size with -benchtime, as in 20000x.
func BenchmarkImport(b *testing.B) {
	database := storetest.Options(b)
	var log bytes.Buffer
	process := cli.Process{Args: []string{"migrate"}, Stdout: &log, Stderr: &log, Environ: []string{
		"SELFSAME_DATA_DIR=" + database.DataDir, "SELFSAME_DATABASE_URL=" + database.URL.Reveal(), "SELFSAME_SECRET=" + database.Secret.Reveal(),
	}}
	if cli.Run(b.Context(), process) != 0 {
		b.Fatal(log.String())
	}
	file, into := io.Pipe()
	defer file.Close()
	go func() {
		w := bufio.NewWriter(into)
		fmt.Fprintln(w, "id,email,full_name,email_verified,password_hash")
		for i := range b.N {
			id := uuid.NewString()
			fmt.Fprintf(w, "%s,%s.%d@example.com,Ada %s,true,%q\n", id, id[:6], i, id[9:13], someHash)
		}
		into.CloseWithError(w.Flush())
	}()
	process.Args, process.Stdin = []string{"users", "import", "-"}, file
	before, _ := usage(b)
	b.ResetTimer()

	status := cli.Run(b.Context(), process)

	if status != 0 || !bytes.Contains(log.Bytes(), fmt.Appendf(nil, " %d imported", b.N)) {
		b.Fatal(log.String())
	}
	after, peakBytes := usage(b)
	b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "users/s")
	b.ReportMetric(float64(b.N)/(after-before).Seconds(), "users/cpu-s")
	b.ReportMetric(peakBytes/1e6, "peak-MB")
}

func usage(b *testing.B) (cpu time.Duration, peakBytes float64) {
	var used syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &used); err != nil {
		b.Fatal(err)
	}
	if peakBytes = float64(used.Maxrss); runtime.GOOS != "darwin" {
		peakBytes *= 1024
	}
	return time.Duration(used.Utime.Nano() + used.Stime.Nano()), peakBytes
}
