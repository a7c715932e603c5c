package audit

// The events about what a person allows a third party.
const (
	ConsentGiven     Type = "consent.given"
	ConsentWithdrawn Type = "consent.withdrawn"
)
