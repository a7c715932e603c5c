package app

import (
	"slices"

	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/loginid"
)

func (a *App) directory() *identities.Directory {
	directory := &identities.Directory{
		Normalizer: loginid.Normalizer{DefaultRegion: a.config.DefaultRegion},
		Realms:     []string{identities.DefaultRealm},
		Keys:       map[string]loginid.Type{},
	}
	for _, realm := range a.config.Realms {
		if !slices.Contains(directory.Realms, realm) {
			directory.Realms = append(directory.Realms, realm)
		}
	}
	for _, key := range a.config.Keys() {
		directory.Keys[key.Key] = loginid.Type(key.Type)
		if directory.EmailKey == "" && loginid.Type(key.Type) == loginid.Email {
			directory.EmailKey = key.Key
		}
	}
	return directory
}
