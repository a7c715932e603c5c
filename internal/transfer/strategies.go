package transfer

import (
	"cmp"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/selfsame-id/selfsame/internal/activation"
	"github.com/selfsame-id/selfsame/internal/devices"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/loginid"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
)

// maxPasswordLength is the longest that sign-in compares.
const maxPasswordLength = 256

func (s *Service) checkStrategies(e *entry) {
	if e.AdministrativeStatus == activation.Archived {
		e.PasswordHash, e.Password, e.Roles = "", "", nil // Deprovisioning removes these.
	}
	if e.PasswordHash != "" {
		e.Password = ""
		e.Strategies = append(e.Strategies, Strategy{Type: method.Password, Order: 1, State: secret.Plain(e.PasswordHash)})
	}
	e.require(utf8.RuneCountInString(e.Password.Reveal()) <= maxPasswordLength, "password", "It has more than 256 characters.")
	for _, app := range e.TOTP {
		strategy, err := s.Authenticator(app)
		e.fail("totp", err)
		e.Strategies = append(e.Strategies, strategy)
	}
	if len(e.Strategies) > identities.MaxStrategies {
		e.fail("strategies", fmt.Errorf("an account holds at most %d", identities.MaxStrategies))
		return
	}
	for i := range e.Strategies {
		strategy := &e.Strategies[i]
		s.checkStrategy(e, strategy)
		spec := s.Methods.Spec(strategy.Type)
		twin := slices.ContainsFunc(e.Strategies[:i], func(other Strategy) bool {
			return other.Type == strategy.Type && other.Order == strategy.Order && other.Kind == strategy.Kind
		})
		e.require(!twin || spec.Several || spec.Steps == nil, "strategies", "One is listed twice.")
		if strategy.Type == method.Password && strategy.Kind == method.DefaultKind {
			e.PasswordChangedAt = cmp.Or(e.PasswordChangedAt, &e.now)
		}
	}
}

func (s *Service) checkStrategy(e *entry, strategy *Strategy) {
	// A method that is turned off keeps its strategies, or moving would drop a second step.
	m, err := s.Methods.Get(strategy.Type)
	switch {
	case err != nil && !fault.Has(err, fault.FeatureDisabled):
		e.fail("strategies", fmt.Errorf("there is no method %.40q", strategy.Type))
	case err == nil && len(m.Spec().Steps) > 0:
		e.fail("strategies", s.Methods.CheckOrder(strategy.Type, strategy.Order))
	default:
		e.require(strategy.Order == 0 || (err != nil && (strategy.Order == 1 || strategy.Order == 2)), "strategies", "One has an order that it cannot serve.")
	}
	e.origin(&strategy.Origin)
	strategy.UpdatedAt = cmp.Or(strategy.UpdatedAt, strategy.CreatedAt)
	e.dates(&strategy.UpdatedAt, strategy.LastUsedAt)
	e.text("name", &strategy.Name)
	e.text("kind", &strategy.Kind)
	if strategy.Type == method.Password {
		strategy.Kind = cmp.Or(strategy.Kind, method.DefaultKind)
	}
	if strategy.Destination != "" {
		number, err := s.Directory.Normalizer.Parse(loginid.Phone, strategy.Destination)
		e.fail("destination", err)
		strategy.Destination = number.Normalized
	}
	var state string
	if codec, ok := s.States[strategy.Type]; ok {
		state, err = codec.Import(strategy.State.Reveal())
		e.fail(string(strategy.Type), err)
	}
	strategy.State = secret.Plain(state)
}

func (e *entry) checkDevices(list []Device) {
	if len(list) > devices.MaxDevices {
		e.fail("devices", fmt.Errorf("an account holds at most %d", devices.MaxDevices))
	}
	for i := range list {
		device := &list[i]
		e.origin(&device.Origin)
		e.dates(device.LastUsedAt)
		e.text("name", &device.Name)
		e.text("registrarClient", &device.RegistrarClient)
		e.require(device.Status == devices.Active || device.Status == devices.Disabled, "devices", "The status is ACTIVE or DISABLED.")
		switch device.Type {
		case devices.Mobile:
			e.require(device.TokenDigest.Valid(), "devices", "A mobile device needs its tokenDigest.")
			device.Network = ""
		case devices.IP:
			network, err := devices.ParseNetwork(device.Network)
			e.fail("devices", err)
			if device.Network, device.TokenDigest = network.String(), nil; network.IsSingleIP() {
				device.Network = network.Addr().String()
			}
		default:
			e.require(false, "devices", "The type is MOBILE or IP.")
		}
	}
}
