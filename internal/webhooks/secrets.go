package webhooks

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"strings"
	"time"

	"github.com/google/uuid"
	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/store"
)

const (
	keyLength = 32
	// rotationOverlap is how long the receiver has to take up a new secret.
	rotationOverlap = 24 * time.Hour
)

// signingKeys is what a webhook's row holds sealed.
type signingKeys struct {
	Current       []byte    `json:"current"`
	Previous      []byte    `json:"previous,omitempty"`
	PreviousUntil time.Time `json:"previousUntil,omitzero"`
}

func sealPurpose(id uuid.UUID) string { return "webhook secret " + id.String() }

func (k signingKeys) seal(ring *secret.Keyring, id uuid.UUID) ([]byte, error) {
	plain, err := json.Marshal(k)
	return ring.Seal(sealPurpose(id), plain), err
}

func openKeys(ring *secret.Keyring, row *ent.Webhook) (keys signingKeys, err error) {
	plain, err := ring.Open(sealPurpose(row.ID), row.SealedSecret)
	if err == nil {
		err = json.Unmarshal(plain, &keys)
	}
	return keys, err
}

func (k signingKeys) shown() secret.Plain {
	return secret.Plain("whsec_" + base64.StdEncoding.EncodeToString(k.Current))
}

// sign returns the value of the header webhook-signature.
func (k signingKeys) sign(id string, now time.Time, body []byte) (string, error) {
	keys := [][]byte{k.Current}
	if now.Before(k.PreviousUntil) {
		keys = append(keys, k.Previous)
	}
	signatures := make([]string, len(keys))
	for i, key := range keys {
		signer, err := standardwebhooks.NewWebhookRaw(key)
		if err != nil {
			return "", err
		}
		if signatures[i], err = signer.Sign(id, now, body); err != nil {
			return "", err
		}
	}
	return strings.Join(signatures, " "), nil
}

// Rotate makes a new secret. For a day, deliveries are signed with the one before it too.
func (s *Service) Rotate(ctx context.Context, tx *store.Tx, id uuid.UUID) (Issued, error) {
	row, err := lock(ctx, tx, id)
	if err != nil {
		return Issued{}, err
	}
	old, err := openKeys(tx.Keys, row)
	if err != nil {
		return Issued{}, err
	}
	keys := signingKeys{Current: secret.Bytes(keyLength), Previous: old.Current, PreviousUntil: tx.Now.Add(rotationOverlap)}
	sealed, err := keys.seal(tx.Keys, id)
	if err != nil {
		return Issued{}, err
	}
	if err := tx.Webhook.UpdateOneID(id).SetSealedSecret(sealed).Exec(ctx); err != nil {
		return Issued{}, err
	}
	return Issued{view(row), keys.shown()}, s.audit.RecordGeneral(ctx, tx, about(audit.WebhookSecretRotated, row))
}
