package graph

import (
	"strings"

	"github.com/99designs/gqlgen/graphql"

	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/method"
)

// MarshalAuthMethod spells email-otp as EMAIL_OTP.
func MarshalAuthMethod(t method.Type) graphql.Marshaler {
	return graphql.MarshalString(strings.ToUpper(strings.ReplaceAll(string(t), "-", "_")))
}

// UnmarshalAuthMethod reverses MarshalAuthMethod.
func UnmarshalAuthMethod(value any) (method.Type, error) {
	name, err := graphql.UnmarshalString(value)
	return method.Type(strings.ToLower(strings.ReplaceAll(name, "_", "-"))), err
}

// MarshalIdentifierType spells login-id as LOGIN_ID, for the admin API.
func MarshalIdentifierType(t identities.IdentifierType) graphql.Marshaler {
	return graphql.MarshalString(strings.ToUpper(strings.ReplaceAll(string(t), "-", "_")))
}

// UnmarshalIdentifierType reverses MarshalIdentifierType.
func UnmarshalIdentifierType(value any) (identities.IdentifierType, error) {
	name, err := graphql.UnmarshalString(value)
	return identities.IdentifierType(strings.ToLower(strings.ReplaceAll(name, "_", "-"))), err
}
