package account

import (
	"context"
	"encoding/json"
	"time"

	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/consents"
	"github.com/selfsame-id/selfsame/internal/devices"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/securityimage"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/store"
)

// Export is everything held about a person, without secrets.
type Export struct {
	ExportedAt        time.Time                `json:"exportedAt"`
	User              *identities.User         `json:"user"`
	Tags              []string                 `json:"tags"`
	OperatorMetadata  json.RawMessage          `json:"operatorMetadata"`
	Identifiers       []*identities.Identifier `json:"identifiers"`
	AuthStrategies    []*identities.Strategy   `json:"authStrategies"`
	SecurityQuestions []method.Question        `json:"securityQuestions"`
	SecurityImage     *securityimage.Image     `json:"securityImage"`
	Devices           []*devices.Device        `json:"devices"`
	Sessions          []*sessions.Session      `json:"sessions"`
	Consents          []*consents.Consent      `json:"consents"`
	Assignments       []ExportedAssignment     `json:"assignments"`
	Activity          []*audit.Activity        `json:"activity"`
}

// Export returns the caller's data, and records that it was taken.
func (s *Service) Export(ctx context.Context, caller *sessions.Caller) (*Export, error) {
	export := &Export{}
	user, err := s.criticalChange(ctx, caller, func(tx *store.Tx, person *identities.Person) (event audit.Event, err error) {
		export.ExportedAt, export.AuthStrategies = tx.Now, person.ListStrategies(s.Methods)
		export.Tags, export.OperatorMetadata = append([]string{}, person.Profile.Tags...), json.RawMessage(person.Profile.OperatorMetadata)
		export.SecurityImage = s.Gallery.Find(person.ImageID())
		if export.SecurityQuestions, err = s.questionsOf(person); err != nil {
			return event, err
		}
		export.Identifiers, err = identities.ListIdentifiers(ctx, tx.Client, person.ID)
		return audit.Event{Type: audit.AccountExported}, err
	})
	if err != nil {
		return nil, err
	}
	export.User = user
	if export.Devices, err = s.Devices(ctx, caller); err != nil {
		return nil, err
	}
	if export.Sessions, err = s.ListSessions(ctx, caller); err != nil {
		return nil, err
	}
	if export.Consents, err = s.Consents(ctx, caller); err != nil {
		return nil, err
	}
	if export.Assignments, err = s.exportAssignments(ctx, caller); err != nil {
		return nil, err
	}
	export.Activity, err = audit.FromStart(user.ID).Next(ctx, s.Store.Read)
	return export, err
}

// Anonymize erases the caller's data for good, and returns when.
func (s *Service) Anonymize(ctx context.Context, caller *sessions.Caller) (at time.Time, err error) {
	_, err = s.criticalChange(ctx, caller, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		at = tx.Now
		return audit.Event{}, s.Eraser.Erase(ctx, tx, person, audit.Event{}, false)
	})
	return at, err
}
