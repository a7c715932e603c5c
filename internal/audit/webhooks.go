package audit

// The types of event about webhooks.
const (
	WebhookCreated       Type = "webhook.created"
	WebhookUpdated       Type = "webhook.updated"
	WebhookSecretRotated Type = "webhook.secret_rotated"
	WebhookRemoved       Type = "webhook.removed"
	WebhookResent        Type = "webhook.resent"
)
