package main

import (
	"fmt"
	"slices"
	"time"
)

// sample is one round of a row.
type sample struct {
	rate float64
	// share is of the baseline's rate in the same round, and zero for a row that has none.
	share    float64
	cpu, p99 time.Duration
}

// series is all the rounds of a row. A machine's speed drifts, so each figure is the median of the rounds.
type series struct {
	name, baseline string
	samples        []sample
}

func (s *series) sorted(figure func(sample) float64) []float64 {
	values := make([]float64, len(s.samples))
	for i, round := range s.samples {
		values[i] = figure(round)
	}
	slices.Sort(values)
	return values
}

func median(sorted []float64) float64 {
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

func (s *series) rate() float64 { return median(s.sorted(func(r sample) float64 { return r.rate })) }

func (s *series) shares() []float64 {
	return s.sorted(func(r sample) float64 { return 100 * r.share })
}

// speed is what populations are compared by. They are measured minutes apart, so a share is fairer than a rate.
func (s *series) speed() float64 {
	if s.baseline == "" {
		return s.rate()
	}
	return median(s.shares())
}

func (s *series) String() string {
	line := fmt.Sprintf("%-9s %8.1f/s", s.name, s.rate())
	if p99 := median(s.sorted(func(r sample) float64 { return float64(r.p99) })); p99 > 0 {
		cpu := median(s.sorted(func(r sample) float64 { return float64(r.cpu.Microseconds()) }))
		line += fmt.Sprintf(" %6.0f µs of CPU each   p99 %-8s", cpu, time.Duration(p99))
	}
	if shares := s.shares(); s.baseline != "" {
		line += fmt.Sprintf(" %5.1f%% of %s (%.1f to %.1f)", median(shares), s.baseline, shares[0], shares[len(shares)-1])
	}
	return line
}
