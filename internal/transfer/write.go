package transfer

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/assignment"
	"github.com/selfsame-id/selfsame/ent/authstrategy"
	"github.com/selfsame-id/selfsame/ent/device"
	"github.com/selfsame-id/selfsame/ent/identifier"
	"github.com/selfsame-id/selfsame/ent/identity"
	"github.com/selfsame-id/selfsame/ent/profile"
	"github.com/selfsame-id/selfsame/internal/devices"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/store"
)

// write stores people who have been checked, with one bulk insert for each table.
func (s *Service) write(ctx context.Context, tx *store.Tx, entries []*entry) error {
	named := &catalog{tx: tx, log: s.Audit, roles: map[string]uuid.UUID{}, known: map[scope]bool{}}
	rows := map[string][]store.Values{}
	add := func(table string, values ...store.Values) { rows[table] = append(rows[table], values...) }
	for _, e := range entries {
		add(identity.Table, e.identityRow(tx))
		if e.AnonymizedAt == nil {
			add(profile.Table, e.profileRow(tx))
		}
		for _, id := range e.Identifiers {
			add(identifier.Table, id.row(e.ID))
		}
		for _, strategy := range e.Strategies {
			add(authstrategy.Table, strategy.row(e.ID))
		}
		add(device.Table, deviceRows(tx, device.FieldIdentityID, e.ID, e.Devices)...)
		for _, a := range e.Assignments {
			row, err := a.row(ctx, named, e.ID)
			if err != nil {
				return err
			}
			add(assignment.Table, row)
		}
	}
	for _, table := range []string{identity.Table, profile.Table, identifier.Table, authstrategy.Table, device.Table, assignment.Table} {
		if err := tx.InsertAll(ctx, table, rows[table]); err != nil {
			return err
		}
	}
	return nil
}

func orNull[T ~string](text T) any {
	if text == "" {
		return nil
	}
	return string(text)
}

func jsonOrNull[T []string | map[string]string](value T) any {
	if len(value) == 0 {
		return nil
	}
	text, _ := json.Marshal(value) // Strings always encode.
	return string(text)
}

// with adds the columns of an activation, which all such tables name alike.
func (a Activation) with(row store.Values) store.Values {
	row[identity.FieldAdministrativeStatus], row[identity.FieldDisableReason] = orNull(a.AdministrativeStatus), a.DisableReason
	row[identity.FieldValidFrom], row[identity.FieldValidTo] = a.ValidFrom, a.ValidTo
	row[identity.FieldEnabledAt], row[identity.FieldDisabledAt], row[identity.FieldArchivedAt] = a.EnabledAt, a.DisabledAt, a.ArchivedAt
	row[identity.FieldValidityChangedAt], row[identity.FieldActivationSetAt] = a.ValidityChangedAt, a.ActivationSetAt
	return row
}

func (e *entry) identityRow(tx *store.Tx) store.Values {
	var hash any
	if e.AnonymizedAt == nil {
		hash = identities.IdentifierHash(tx.Keys, e.Email)
	}
	return e.ownActivation().with(store.Values{
		identity.FieldID: e.ID, identity.FieldCreatedAt: e.CreatedAt, identity.FieldIdentifierHash: hash, identity.FieldStage: string(e.Stage),
		identity.FieldLastLoginAt: e.LastLoginAt, identity.FieldLastLoginMethods: jsonOrNull(e.LastLoginMethods),
		identity.FieldAnonymizedAt: e.AnonymizedAt, identity.FieldSecurityImage: orNull(e.SecurityImage),
		identity.FieldPasswordChangedAt: e.PasswordChangedAt, identity.FieldPasswordExpiredAt: e.PasswordExpiredAt,
		identity.FieldPasswordResetAt: e.PasswordResetAt,
	})
}

func (e *entry) profileRow(tx *store.Tx) store.Values {
	row := store.Values{
		profile.FieldID: newID(), profile.FieldIdentityID: e.ID, profile.FieldEmail: e.Email, profile.FieldEmailVerifiedAt: e.EmailVerifiedAt,
		profile.FieldPhoneNumber: orNull(e.PhoneNumber), profile.FieldFullName: e.FullName, profile.FieldFirstName: orNull(e.FirstName),
		profile.FieldLastName: orNull(e.LastName), profile.FieldDisplayName: orNull(e.DisplayName), profile.FieldAvatarURL: orNull(e.AvatarURL),
		profile.FieldTimeZone: orNull(e.TimeZone), profile.FieldLocale: orNull(e.Locale), profile.FieldReference: orNull(e.Reference),
		profile.FieldTags: jsonOrNull(e.Tags), profile.FieldMetadata: string(e.Metadata), profile.FieldOperatorMetadata: string(e.OperatorMetadata),
		profile.FieldUpdatedAt: cmp.Or(e.UpdatedAt, &e.now),
	}
	search := e.searchColumns(tx.Client)
	for _, column := range search.Fields() {
		row[column], _ = search.Field(column)
	}
	return row
}

func (e *entry) searchColumns(db *ent.Client) *ent.ProfileMutation {
	columns := db.Profile.Create().Mutation()
	identities.IndexNames(columns, &ent.Profile{FullName: e.FullName, FirstName: &e.FirstName, LastName: &e.LastName, DisplayName: &e.DisplayName})
	return columns
}

func (i Identifier) row(owner uuid.UUID) store.Values {
	return store.Values{
		identifier.FieldID: i.ID, identifier.FieldCreatedAt: i.CreatedAt, identifier.FieldIdentityID: owner, identifier.FieldType: string(i.Type),
		identifier.FieldNamespace: i.Namespace, identifier.FieldSubject: i.Subject, identifier.FieldDisplay: orNull(i.Typed),
		identifier.FieldKey: orNull(i.Key), identifier.FieldKeyType: orNull(i.keyType), identifier.FieldPending: i.Pending,
		identifier.FieldVerifiedAt: i.VerifiedAt, identifier.FieldReplaces: i.Replaces,
		identifier.FieldClaims: jsonOrNull(i.Claims), identifier.FieldRawProfile: orNull(string(i.RawProfile)),
	}
}

func (s Strategy) row(owner uuid.UUID) store.Values {
	return store.Values{
		authstrategy.FieldID: s.ID, authstrategy.FieldCreatedAt: s.CreatedAt, authstrategy.FieldIdentityID: owner,
		authstrategy.FieldType: string(s.Type), authstrategy.FieldOrder: s.Order, authstrategy.FieldName: orNull(s.Name),
		authstrategy.FieldKind: s.Kind, authstrategy.FieldDestination: s.Destination, authstrategy.FieldState: s.State.Reveal(),
		authstrategy.FieldUpdatedAt: s.UpdatedAt, authstrategy.FieldLastUsedAt: s.LastUsedAt,
	}
}

func deviceRows(tx *store.Tx, ownerColumn string, owner uuid.UUID, list []Device) []store.Values {
	rows := make([]store.Values, len(list))
	for i, d := range list {
		var token any
		if d.Type == devices.Mobile {
			token = tx.Keys.Seal(devices.DigestPurpose, d.TokenDigest)
		}
		rows[i] = store.Values{
			device.FieldID: d.ID, device.FieldCreatedAt: d.CreatedAt, ownerColumn: owner, device.FieldType: string(d.Type),
			device.FieldName: d.Name, device.FieldStatus: string(d.Status), device.FieldTokenHash: token, device.FieldNetwork: orNull(d.Network),
			device.FieldRegistrarClient: orNull(d.RegistrarClient), device.FieldLastUsedAt: d.LastUsedAt,
		}
	}
	return rows
}

func (a Assignment) row(ctx context.Context, named *catalog, owner uuid.UUID) (store.Values, error) {
	roleID, roleErr := named.role(ctx, a.Role)
	organizationID, organizationErr := named.organization(ctx, a.Organization)
	clientID, clientErr := named.client(ctx, a.Client)
	return a.with(store.Values{
		assignment.FieldID: a.ID, assignment.FieldCreatedAt: a.CreatedAt, assignment.FieldIdentityID: owner,
		assignment.FieldRoleID: roleID, assignment.FieldOrganizationID: organizationID, assignment.FieldClientID: clientID,
	}), errors.Join(roleErr, organizationErr, clientErr)
}
