package app

import (
	"fmt"

	"github.com/selfsame-id/selfsame/internal/config"
	"github.com/selfsame-id/selfsame/internal/i18n"
)

// Languages returns the built-in languages, with the operator's catalogues laid over them.
func Languages(cfg *config.Config) (*i18n.Bundle, error) {
	languages, err := i18n.Load(cfg.LanguagesDir)
	if err != nil {
		return nil, fmt.Errorf("languagesDir: %w", err)
	}
	return languages, nil
}

func (a *App) loadLanguages() (err error) {
	if a.languages, err = Languages(a.config); err != nil || a.options.Command {
		return err
	}
	for _, warning := range a.languages.Warnings {
		a.options.Log.Warn(warning)
	}
	return nil
}
