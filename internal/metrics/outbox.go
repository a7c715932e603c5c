package metrics

import (
	"context"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/selfsame-id/selfsame/internal/outbox"
)

// depthTimeout is well within the 10 seconds that Prometheus gives a scrape.
const depthTimeout = 2 * time.Second

func watchOutbox(registry *prometheus.Registry, box *outbox.Outbox) {
	failures := prometheus.NewCounterVec(prometheus.CounterOpts{
		Name: "selfsame_outbox_failures_total", Help: "Failed tries to deliver a message.",
	}, []string{"channel", "outcome"})
	box.OnFailure(func(channel, outcome string) { failures.WithLabelValues(channel, outcome).Inc() })
	registry.MustRegister(failures, depth{
		box:  box,
		desc: prometheus.NewDesc("selfsame_outbox_messages", "Messages yet to be delivered, by any node.", []string{"channel"}, nil),
	})
}

// depth is a prometheus.Collector that asks the store.
type depth struct {
	box  *outbox.Outbox
	desc *prometheus.Desc
}

func (d depth) Describe(out chan<- *prometheus.Desc) { out <- d.desc }

func (d depth) Collect(out chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), depthTimeout)
	defer cancel()
	counts, err := d.box.Depth(ctx)
	if err != nil {
		out <- prometheus.NewInvalidMetric(d.desc, err)
		return
	}
	for channel, count := range counts {
		out <- prometheus.MustNewConstMetric(d.desc, prometheus.GaugeValue, float64(count), channel)
	}
}
