// Package metrics counts what a node does, for Prometheus. Every label comes from
// a list fixed in the code, so no caller can add a series or put a name in one.
package metrics

import (
	"cmp"
	"database/sql"
	"log/slog"
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/selfsame-id/selfsame/internal/outbox"
	"github.com/selfsame-id/selfsame/internal/passhash"
	"github.com/selfsame-id/selfsame/internal/pwned"
)

// Sources are the parts of a node that are read at each scrape.
type Sources struct {
	Hashes *passhash.Pool
	Outbox *outbox.Outbox
	// Breaches is nil where the check is off.
	Breaches *pwned.Client
	// Pools are the database's, by name.
	Pools map[string]*sql.DB
}

// Metrics holds one node's figures.
type Metrics struct {
	registry         *prometheus.Registry
	requests, events *prometheus.CounterVec
	durations        *prometheus.HistogramVec
}

// New begins counting. Call it before the outbox starts.
func New(from Sources) *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	for name, pool := range from.Pools {
		registry.MustRegister(collectors.NewDBStatsCollector(pool, name))
	}
	add := promauto.With(registry)
	watchPasswords(add, from.Hashes, from.Breaches)
	watchOutbox(registry, from.Outbox)
	return &Metrics{
		registry: registry,
		requests: add.NewCounterVec(prometheus.CounterOpts{
			Name: "selfsame_http_requests_total", Help: "Requests answered.",
		}, []string{"route", "status"}),
		durations: add.NewHistogramVec(prometheus.HistogramOpts{
			Name: "selfsame_http_request_duration_seconds", Help: "The time taken to answer.",
			Buckets: []float64{.001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 2.5, 10},
		}, []string{"route"}),
		events: add.NewCounterVec(prometheus.CounterOpts{
			Name: "selfsame_audit_events_total", Help: "Audit events that this node has committed.",
		}, []string{"type"}),
	}
}

func watchPasswords(add promauto.Factory, hashes *passhash.Pool, breaches *pwned.Client) {
	add.NewGaugeFunc(prometheus.GaugeOpts{Name: "selfsame_hash_workers", Help: "How many password hashes may run at once."},
		func() float64 { return float64(hashes.Usage().Workers) })
	add.NewGaugeFunc(prometheus.GaugeOpts{Name: "selfsame_hashes_running", Help: "Password hashes that are running."},
		func() float64 { return float64(hashes.Usage().Running) })
	add.NewGaugeFunc(prometheus.GaugeOpts{Name: "selfsame_hashes_waiting", Help: "Password hashes that wait for a worker."},
		func() float64 { return float64(hashes.Usage().Waiting) })
	add.NewCounterFunc(prometheus.CounterOpts{Name: "selfsame_hashes_refused_total", Help: "Password hashes refused because the queue was full."},
		func() float64 { return float64(hashes.Usage().Refused) })
	if breaches != nil {
		add.NewCounterFunc(prometheus.CounterOpts{Name: "selfsame_breach_check_failures_total", Help: "New passwords that could not be checked for breaches."},
			func() float64 { return float64(breaches.Failures()) })
	}
}

// Request counts an answer under the pattern of its route, which may be empty.
func (m *Metrics) Request(pattern string, status int, took time.Duration) {
	route := cmp.Or(pattern, "none")
	m.requests.WithLabelValues(route, strconv.Itoa(status)).Inc()
	m.durations.WithLabelValues(route).Observe(took.Seconds())
}

// Event counts an audit event.
func (m *Metrics) Event(eventType string) { m.events.WithLabelValues(eventType).Inc() }

// Handler serves GET /metrics. While the store is away, it gives all that it still can.
func (m *Metrics) Handler(log *slog.Logger) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{
		ErrorHandling: promhttp.ContinueOnError, ErrorLog: slog.NewLogLogger(log.Handler(), slog.LevelWarn), MaxRequestsInFlight: 4,
	}))
	return mux
}
