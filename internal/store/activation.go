package store

import (
	"cmp"
	"errors"
	"time"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/identity"
	"github.com/selfsame-id/selfsame/internal/activation"
)

// Activated is a row with the columns of an activation.
type Activated interface {
	*ent.Identity | *ent.Role | *ent.Organization | *ent.Assignment
}

// ReadActivation gathers a row's activation.
func ReadActivation[T Activated](row T) activation.Record {
	switch r := any(row).(type) {
	case *ent.Identity:
		return record(string(r.AdministrativeStatus), r.ValidFrom, r.ValidTo, r.DisableReason, r.EnabledAt, r.DisabledAt, r.ArchivedAt, r.ValidityChangedAt, cmp.Or(r.ActivationSetAt, &r.CreatedAt))
	case *ent.Role:
		return record(string(r.AdministrativeStatus), r.ValidFrom, r.ValidTo, r.DisableReason, r.EnabledAt, r.DisabledAt, r.ArchivedAt, r.ValidityChangedAt, cmp.Or(r.ActivationSetAt, &r.CreatedAt))
	case *ent.Organization:
		return record(string(r.AdministrativeStatus), r.ValidFrom, r.ValidTo, r.DisableReason, r.EnabledAt, r.DisabledAt, r.ArchivedAt, r.ValidityChangedAt, cmp.Or(r.ActivationSetAt, &r.CreatedAt))
	case *ent.Assignment:
		return record(string(r.AdministrativeStatus), r.ValidFrom, r.ValidTo, r.DisableReason, r.EnabledAt, r.DisabledAt, r.ArchivedAt, r.ValidityChangedAt, cmp.Or(r.ActivationSetAt, &r.CreatedAt))
	}
	panic("unreachable")
}

func record(status string, from, to *time.Time, reason *string, enabled, disabled, archived, validityChanged, asOf *time.Time) activation.Record {
	return activation.Record{
		Activation:    activation.Activation{Administrative: activation.Status(status), ValidFrom: from, ValidTo: to},
		DisableReason: reason, EnabledAt: enabled, DisabledAt: disabled, ArchivedAt: archived, ValidityChangedAt: validityChanged, AsOf: *asOf,
	}
}

// activationWriter is the mutation of an Activated row. Each has a type of its own for the status.
type activationWriter[S ~string] interface {
	ent.Mutation
	SetAdministrativeStatus(S)
}

// WriteActivation sets the columns of an activation, which all such tables name alike.
func WriteActivation[S ~string](m activationWriter[S], r activation.Record) error {
	var status *S
	if r.Administrative != "" {
		status = new(S(r.Administrative))
	}
	return errors.Join(
		write(m, identity.FieldAdministrativeStatus, status),
		write(m, identity.FieldValidFrom, r.ValidFrom), write(m, identity.FieldValidTo, r.ValidTo),
		write(m, identity.FieldDisableReason, r.DisableReason),
		write(m, identity.FieldEnabledAt, r.EnabledAt), write(m, identity.FieldDisabledAt, r.DisabledAt),
		write(m, identity.FieldArchivedAt, r.ArchivedAt), write(m, identity.FieldValidityChangedAt, r.ValidityChangedAt),
		write(m, identity.FieldActivationSetAt, &r.AsOf),
	)
}

func write[T any](m ent.Mutation, column string, value *T) error {
	if value == nil {
		return m.ClearField(column)
	}
	return m.SetField(column, *value)
}

// ChangeActivation applies an operator's change to what a row had before, and sets the columns.
func ChangeActivation[S ~string](m activationWriter[S], before activation.Record, change activation.Change, now time.Time) error {
	after, err := before.Apply(change, now)
	if err != nil {
		return err
	}
	return WriteActivation(m, after)
}
