package app

import (
	"encoding/base32"
	"encoding/json"

	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/method/questions"
	"github.com/selfsame-id/selfsame/internal/method/recoverycode"
	"github.com/selfsame-id/selfsame/internal/method/totp"
	"github.com/selfsame-id/selfsame/internal/method/webauthn"
	"github.com/selfsame-id/selfsame/internal/passhash"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/transfer"
)

// Transfer returns the use cases that move people in and out. A method whose strategies hold a state is a line here.
func (a *App) Transfer() *transfer.Service {
	apps, codes := totp.New(a.Store.Keys, a.config.AppName), recoverycode.New(a.Store.Keys)
	return &transfer.Service{
		Store: a.Store, Directory: a.signIn.Directory, Methods: a.signIn.Methods, Audit: a.signIn.Audit, Hashes: a.hashes,
		States: map[method.Type]transfer.StateCodec{
			method.Password:          {Import: passhash.Parse},
			method.SecurityQuestions: {Import: questions.ImportState},
			webauthn.Type:            {Import: webauthn.ImportState},
			totp.Type:                {Import: apps.ImportState, Export: apps.ExportState},
			recoverycode.Type:        {Import: codes.ImportState, Export: codes.ExportState},
		},
		Authenticator: authenticatorStrategy,
	}
}

func authenticatorStrategy(app transfer.TOTP) (transfer.Strategy, error) {
	seed, err := json.Marshal(totp.Seed{
		Secret: secret.Plain(base32.StdEncoding.EncodeToString(app.Seed)), Algorithm: app.Algorithm, Digits: app.Digits, Period: app.Period,
	})
	return transfer.Strategy{Type: totp.Type, Order: 2, Name: app.Name, State: secret.Plain(seed)}, err
}
