package formats

import (
	"errors"
	"fmt"
	"strings"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/activation"
	"github.com/selfsame-id/selfsame/internal/passhash"
	"github.com/selfsame-id/selfsame/internal/transfer"
)

// person is a record being read. It keeps the first error, so that a reader is a plain list of fields.
type person struct {
	transfer.Record
	file      *file
	foreignID string
	err       error
}

func (p *person) fail(err error) {
	if p.err == nil {
		p.err = err
	}
}

// row applies the rules that hold for every foreign format.
func (p *person) row(line int) transfer.Row {
	// uuid.Parse also takes 32 bare digits, which are some other kind of id.
	if id, err := uuid.Parse(p.foreignID); err == nil && len(p.foreignID) == 36 && id != uuid.Nil {
		p.ID = id
	} else if p.Reference == "" {
		p.Reference = p.foreignID
	} else if p.foreignID != "" && p.foreignID != p.Reference {
		p.file.warn("an id that is not a UUID is not imported where the row has a reference too")
	}
	if p.Email == "" && strings.Index(p.Username, "@") > 0 {
		p.Email, p.EmailVerified = p.Username, false
	}
	if strings.EqualFold(p.Username, p.Email) {
		p.Username = ""
	}
	if p.AdministrativeStatus == activation.Archived {
		p.PasswordHash, p.Password, p.TOTP, p.Roles = "", "", nil, nil
		p.file.warn("deleted users are imported as deactivated, without passwords or roles")
	}
	return transfer.Row{Line: line, Record: p.Record, Err: p.err}
}

func (p *person) disableIf(disabled bool) {
	if disabled && p.AdministrativeStatus != activation.Archived {
		p.AdministrativeStatus = activation.Disabled
	}
}

func (p *person) archiveIf(deleted bool) {
	if deleted {
		p.AdministrativeStatus = activation.Archived
	}
}

// setStatus refuses a status that it does not know, which might be one that keeps the person out.
func (p *person) setStatus(v value) {
	switch status := fold(v.text); status {
	case "", "active", "enabled":
	case "recovery", "lockedout", "passwordexpired":
		p.file.warn(fmt.Sprintf("people with the status %s are imported as active", quote(v.text)))
	case "staged", "provisioned", "pending", "invited":
		p.Stage = activation.StageStaged
	case "suspended", "disabled", "inactive", "blocked", "banned":
		p.disableIf(true)
	case "deprovisioned", "deactivated", "archived", "deleted":
		p.archiveIf(true)
	default:
		v.refuse("is not a status; use active, staged, suspended or deactivated")
	}
}

// setHash takes the result of one of passhash's constructors.
func (p *person) setHash(encoded string, err error) {
	if p.PasswordHash = encoded; err != nil {
		p.fail(fmt.Errorf("password: %w", err))
	}
}

// setEncoded reads a hash that is one string. Django and Unix put ! where there is no password.
func (p *person) setEncoded(encoded string) {
	if encoded != "" && !strings.HasPrefix(encoded, "!") {
		p.setHash(passhash.Parse(encoded))
	}
}

// providerIDs are our ids for the providers that other services name differently.
var providerIDs = map[string]string{"google-oauth2": "google", "windowslive": "microsoft"}

func (p *person) link(provider, subject, email string) {
	if provider == "" || subject == "" {
		p.fail(errors.New("a provider link lacks its provider or the person's id there"))
	}
	if id, ok := providerIDs[provider]; ok {
		provider = id
	}
	p.Providers = append(p.Providers, transfer.ProviderLink{ProviderID: provider, Subject: subject, Email: email})
}
