package admin

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/activation"
	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/consents"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/limits"
	"github.com/selfsame-id/selfsame/internal/mail"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/store"
)

var errSuspendedByDates = fault.New(fault.InvalidTransition, "This user is SUSPENDED by validFrom or validTo. Change those dates instead.")

// transition is change for an edit that only some statuses allow. doing completes "cannot ...".
func (s *Service) transition(ctx context.Context, id uuid.UUID, doing string, allowed func(activation.UserStatus) bool, fn edit) (*User, error) {
	return s.change(ctx, id, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		if status := identities.Status(person.Identity, tx.Now, s.Store.PasswordMaxAge); !allowed(status) {
			return audit.Event{}, fault.New(fault.InvalidTransition, fmt.Sprintf("Cannot %s a user who is %s.", doing, status))
		}
		return fn(tx, person)
	})
}

func statusIn(statuses ...activation.UserStatus) func(activation.UserStatus) bool {
	return func(status activation.UserStatus) bool { return slices.Contains(statuses, status) }
}

// decide sets or clears the administrative status, together with its reason.
func decide(ctx context.Context, tx *store.Tx, person *identities.Person, status *activation.Status, reason *string) error {
	err := person.ChangeActivation(ctx, tx, activation.Change{Administrative: activation.To(status), DisableReason: activation.To(reason)})
	return fault.At(err, "reason")
}

// Activate lets a person in: at once if they have a password and no link is asked for, and else by a mailed link.
func (s *Service) Activate(ctx context.Context, id uuid.UUID, link bool) (*User, error) {
	allowed := statusIn(activation.Staged, activation.Provisioned, activation.Deprovisioned)
	return s.transition(ctx, id, "activate", allowed, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		return s.activate(ctx, tx, person, link)
	})
}

func (s *Service) activate(ctx context.Context, tx *store.Tx, person *identities.Person, link bool) (audit.Event, error) {
	if err := decide(ctx, tx, person, nil, nil); err != nil {
		return audit.Event{}, err
	}
	// An earlier link ends here.
	if err := person.EndFlows(ctx, tx); err != nil {
		return audit.Event{}, err
	}
	if !link && person.Password(method.DefaultKind) != nil {
		return audit.Event{Type: audit.AccountActivated}, person.SetStage(ctx, tx, activation.StageActivated)
	}
	notice, err := s.SignUp.ActivationLink(ctx, tx, person)
	if err != nil {
		return audit.Event{}, err
	}
	return audit.Event{Type: audit.AccountProvisioned, Notice: notice}, person.SetStage(ctx, tx, activation.StageProvisioned)
}

// Suspend refuses a person's sign-ins and sessions until Unsuspend. The reason, if any, is a URI.
func (s *Service) Suspend(ctx context.Context, id uuid.UUID, reason *string) (*User, error) {
	return s.transition(ctx, id, "suspend", activation.UserStatus.Usable, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		return audit.Event{Type: audit.AccountSuspended}, decide(ctx, tx, person, new(activation.Disabled), reason)
	})
}

// Unsuspend withdraws an operator's suspension. The dates then apply.
func (s *Service) Unsuspend(ctx context.Context, id uuid.UUID) (*User, error) {
	return s.transition(ctx, id, "unsuspend", statusIn(activation.Suspended), func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		if person.AdministrativeStatus == "" {
			return audit.Event{}, errSuspendedByDates
		}
		return audit.Event{Type: audit.AccountUnsuspended}, decide(ctx, tx, person, nil, nil)
	})
}

// Deactivate archives a person, removes their assignments and passwords, and ends their sessions.
func (s *Service) Deactivate(ctx context.Context, id uuid.UUID, reason *string) (*User, error) {
	allowed := func(status activation.UserStatus) bool { return status != activation.Deprovisioned }
	return s.transition(ctx, id, "deactivate", allowed, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		if err := decide(ctx, tx, person, new(activation.Archived), reason); err != nil {
			return audit.Event{}, err
		}
		return deprovision(ctx, tx, person)
	})
}

func deprovision(ctx context.Context, tx *store.Tx, person *identities.Person) (audit.Event, error) {
	if _, err := sessions.EndAll(ctx, tx, person.ID); err != nil {
		return audit.Event{}, err
	}
	if err := limits.Unlock(ctx, tx, person.ID); err != nil {
		return audit.Event{}, err
	}
	if err := consents.DeleteAll(ctx, tx, person.ID); err != nil {
		return audit.Event{}, err
	}
	return audit.Event{Type: audit.AccountDeactivated}, person.Deprovision(ctx, tx)
}

// SetActivation changes a person's administrative status, dates or reason. Archiving deactivates them.
func (s *Service) SetActivation(ctx context.Context, id uuid.UUID, change activation.Change) (*User, error) {
	return s.change(ctx, id, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		before := store.ReadActivation(person.Identity)
		if err := person.ChangeActivation(ctx, tx, change); err != nil || change == (activation.Change{}) {
			return audit.Event{}, err
		}
		after := store.ReadActivation(person.Identity).View(tx.Now)
		event := audit.Event{Type: audit.ActivationChanged, Details: audit.Details{
			"administrativeStatus": after.AdministrativeStatus, "validFrom": after.ValidFrom, "validTo": after.ValidTo,
		}}
		if after.EffectiveStatus != activation.Archived || before.Administrative == activation.Archived {
			return event, nil
		}
		if err := s.Audit.Record(ctx, tx, person, event); err != nil {
			return audit.Event{}, err
		}
		return deprovision(ctx, tx, person)
	})
}

// Unlock clears the lockouts and counts of wrong passwords, of every kind and browser.
func (s *Service) Unlock(ctx context.Context, id uuid.UUID) (*User, error) {
	return s.transition(ctx, id, "unlock", activation.UserStatus.Usable, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		if err := limits.Unlock(ctx, tx, person.ID); err != nil {
			return audit.Event{}, err
		}
		return audit.Event{Type: audit.AccountUnlocked}, person.Unlocked(ctx, tx)
	})
}

// ExpirePassword makes a person replace their password at their next sign-in. Without one, nothing changes.
func (s *Service) ExpirePassword(ctx context.Context, id uuid.UUID) (*User, error) {
	return s.transition(ctx, id, "expire the password of", activation.UserStatus.Usable, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		if person.Password(method.DefaultKind) == nil {
			return audit.Event{}, nil
		}
		return audit.Event{Type: audit.PasswordExpired}, person.ExpirePassword(ctx, tx)
	})
}

// ResetPassword removes a person's passwords, ends their sessions and mails them a recovery link.
func (s *Service) ResetPassword(ctx context.Context, id uuid.UUID) (*User, error) {
	return s.transition(ctx, id, "reset the password of", activation.UserStatus.Usable, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		if _, err := sessions.EndAll(ctx, tx, person.ID); err != nil {
			return audit.Event{}, err
		}
		if err := person.EndFlows(ctx, tx); err != nil {
			return audit.Event{}, err
		}
		if err := person.AwaitRecovery(ctx, tx); err != nil {
			return audit.Event{}, err
		}
		notice, err := s.Recovery.Link(ctx, tx, person, mail.PasswordReset)
		return audit.Event{Type: audit.PasswordReset, Notice: notice}, err
	})
}
