package devices

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/device"
	"github.com/selfsame-id/selfsame/ent/predicate"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/store"
)

// MaxDevices is how many one owner can have.
const MaxDevices = 50

var errNotFound = fault.New(fault.NotFound, "There is no such device.")

// Type says whether a device is a factor or a restriction.
type Type string

// The types.
const (
	Mobile Type = "MOBILE"
	IP     Type = "IP"
)

// Status says whether a device has any effect.
type Status string

// The statuses.
const (
	Active   Status = "ACTIVE"
	Disabled Status = "DISABLED"
)

// Device is a device as the APIs show it.
type Device struct {
	ID              uuid.UUID  `json:"id"`
	Type            Type       `json:"type"`
	Name            string     `json:"name"`
	Status          Status     `json:"status"`
	Network         *string    `json:"network"`
	RegistrarClient *string    `json:"registrarClient"`
	CreatedAt       time.Time  `json:"createdAt"`
	LastUsedAt      *time.Time `json:"lastUsedAt"`
}

func view(row *ent.Device) *Device {
	return &Device{
		ID: row.ID, Type: Type(row.Type), Name: row.Name, Status: Status(row.Status), Network: row.Network,
		RegistrarClient: row.RegistrarClient, CreatedAt: row.CreatedAt, LastUsedAt: row.LastUsedAt,
	}
}

// Owner is the person or the client whose devices are meant.
type Owner struct {
	id       uuid.UUID
	isClient bool
}

// Person names a person as an owner.
func Person(id uuid.UUID) Owner { return Owner{id: id} }

// Client names a client as an owner.
func Client(id uuid.UUID) Owner { return Owner{id: id, isClient: true} }

func (o Owner) owns() predicate.Device {
	if o.isClient {
		return device.ClientID(o.id)
	}
	return device.IdentityID(o.id)
}

// Rows returns the owner's devices, oldest first.
func (o Owner) Rows(ctx context.Context, db *ent.Client) ([]*ent.Device, error) {
	return db.Device.Query().Where(o.owns()).Order(device.ByCreatedAt(), device.ByID()).All(ctx)
}

// List is Rows as the APIs show them.
func (o Owner) List(ctx context.Context, db *ent.Client) ([]*Device, error) {
	rows, err := o.Rows(ctx, db)
	list := make([]*Device, len(rows))
	for i, row := range rows {
		list[i] = view(row)
	}
	return list, err
}

// Registration describes a new device.
type Registration struct {
	// Name has been through identities.CleanName.
	Name string
	// Registrar is the client through which it is registered.
	Registrar string
	// AddedBy is the person's session, if it is they who register it.
	AddedBy *uuid.UUID
}

// RegisterMobile adds a mobile device to a person. Only the hash of its token is kept.
func RegisterMobile(ctx context.Context, tx *store.Tx, identityID uuid.UUID, r Registration) (*Device, secret.Plain, error) {
	token := secret.NewToken()
	create := tx.Device.Create().SetType(device.TypeMOBILE).SetTokenHash(tx.Keys.Seal(DigestPurpose, secret.DigestOf(token)))
	registered, err := Person(identityID).register(ctx, tx, create, r)
	return registered, token, err
}

// RegisterIP adds an address or a CIDR range.
func (o Owner) RegisterIP(ctx context.Context, tx *store.Tx, network string, r Registration) (*Device, error) {
	prefix, err := ParseNetwork(network)
	if err != nil {
		return nil, err
	}
	if network = prefix.String(); prefix.IsSingleIP() {
		network = prefix.Addr().String()
	}
	return o.register(ctx, tx, tx.Device.Create().SetType(device.TypeIP).SetNetwork(network), r)
}

func (o Owner) register(ctx context.Context, tx *store.Tx, create *ent.DeviceCreate, r Registration) (*Device, error) {
	if r.Name == "" {
		return nil, fault.Invalid("name", "Give the device a name.")
	}
	if err := tx.Serialize(ctx, "devices of "+o.id.String()); err != nil {
		return nil, err
	}
	held, err := tx.Device.Query().Where(o.owns()).Count(ctx)
	if err != nil {
		return nil, err
	}
	if held >= MaxDevices {
		return nil, fault.New(fault.LimitReached, "An account holds at most 50 devices. Remove one first.")
	}
	if o.isClient {
		create.SetClientID(o.id)
	} else {
		create.SetIdentityID(o.id)
	}
	row, err := create.SetName(r.Name).SetStatus(device.StatusACTIVE).SetRegistrarClient(r.Registrar).
		SetNillableAddedBy(r.AddedBy).SetCreatedAt(tx.Now).Save(ctx)
	if err != nil {
		return nil, err
	}
	return view(row), nil
}

func (o Owner) find(ctx context.Context, tx *store.Tx, id uuid.UUID) (*Device, error) {
	row, err := tx.Device.Query().Where(device.ID(id), o.owns()).Only(ctx)
	if ent.IsNotFound(err) {
		return nil, errNotFound
	}
	if err != nil {
		return nil, err
	}
	return view(row), nil
}

// SetStatus enables or disables one of the owner's devices, and reports whether that changed it.
func (o Owner) SetStatus(ctx context.Context, tx *store.Tx, id uuid.UUID, status Status) (_ *Device, changed bool, _ error) {
	if status != Active && status != Disabled {
		return nil, false, fault.Invalid("status", "status must be ACTIVE or DISABLED.")
	}
	found, err := o.find(ctx, tx, id)
	if err != nil || found.Status == status {
		return found, false, err
	}
	found.Status = status
	return found, true, tx.Device.Update().Where(device.ID(id)).SetStatus(device.Status(status)).Exec(ctx)
}

// Remove deletes one of the owner's devices, and returns what it was.
func (o Owner) Remove(ctx context.Context, tx *store.Tx, id uuid.UUID) (*Device, error) {
	found, err := o.find(ctx, tx, id)
	if err != nil {
		return nil, err
	}
	_, err = tx.Device.Delete().Where(device.ID(id)).Exec(ctx)
	return found, err
}
