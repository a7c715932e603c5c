package config

import (
	"errors"
	"fmt"
	"slices"
)

// LoginIDKey is one kind of login ID.
type LoginIDKey struct {
	Key  string `key:"key" format:"name" doc:"Its name in the API."`
	Type string `key:"type" oneOf:"email,phone,username,raw" doc:"How its values are read: email, phone, username or raw."`
}

var defaultLoginIDKeys = []LoginIDKey{
	{"email", "email"}, {"secondary_email", "email"}, {"phone", "phone"}, {"contact_phone", "phone"}, {"username", "username"},
}

// Keys returns the kinds of login ID in effect.
func (c *Config) Keys() []LoginIDKey {
	if len(c.LoginIDKeys) == 0 {
		return defaultLoginIDKeys
	}
	return c.LoginIDKeys
}

func (c *Config) checkLoginIDKeys() error {
	where, keys := place{"loginIDKeys", c.sources["loginIDKeys"]}, c.Keys()
	for i, key := range keys {
		if key.Key == "" || key.Type == "" {
			return fmt.Errorf("each of %s needs a key and a type", where)
		}
		if slices.ContainsFunc(keys[:i], func(other LoginIDKey) bool { return other.Key == key.Key }) {
			return fmt.Errorf("%s lists %s twice", where, key.Key)
		}
	}
	if !slices.ContainsFunc(keys, func(key LoginIDKey) bool { return key.Type == "email" }) {
		return errors.New(where.String() + " needs a key of type email, for the address that people sign up with")
	}
	return nil
}
