package formats

import (
	"cmp"
	"encoding/base64"
	"errors"
	"fmt"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/selfsame-id/selfsame/internal/passhash"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/transfer"
)

func readKeycloak(p *person, o *object) {
	if o.text("realm") != "" {
		p.fail(errors.New("the realm has no users in it; export it with kc.sh export --users realm_file, or import its users files"))
		return
	}
	if o.text("serviceAccountClientId") != "" {
		p.file.warn("service accounts are not people and are not imported")
		p.fail(errSkip)
		return
	}
	p.foreignID, p.Username = o.text("id"), o.text("username")
	p.Email, p.EmailVerified = o.text("email"), o.get("emailVerified").flag()
	p.FirstName, p.LastName, p.CreatedAt = o.text("firstName"), o.text("lastName"), o.get("createdTimestamp").time()
	enabled := o.get("enabled")
	p.disableIf(enabled.text != "" && !enabled.flag())
	// Who may write an attribute is a setting of the realm, so none is left for the person to write.
	p.OperatorMetadata = o.metadata("attributes")
	p.Locale = gjson.GetBytes(p.OperatorMetadata, "locale.0").Str
	for _, role := range o.texts("realmRoles") {
		// Keycloak gives these to everyone, for its own use.
		if role != "offline_access" && role != "uma_authorization" && !strings.HasPrefix(role, "default-roles-") {
			p.Roles = append(p.Roles, role)
		}
	}
	for _, identity := range o.children("federatedIdentities") {
		p.link(identity.text("identityProvider"), identity.text("userId"), "")
	}
	for _, credential := range o.children("credentials") {
		switch kind := credential.text("type"); fold(kind) {
		case "password":
			readKeycloakPassword(p, credential)
		case "otp":
			readKeycloakOTP(p, credential)
		case "passwordhistory":
		default:
			p.file.warn(fmt.Sprintf("credentials of type %s are not imported", quote(kind)))
		}
	}
	o.warnOfRest("totp", "notBefore", "disableableCredentialTypes", "access")
}

func readKeycloakPassword(p *person, o *object) {
	if o.get("temporary").flag() {
		p.file.warn("temporary passwords are imported as ordinary ones")
	}
	if plain := o.verbatim("value").text; plain != "" {
		p.Password = secret.Plain(plain)
		return
	}
	secrets, data := o.embedded("secretData"), o.embedded("credentialData")
	if secrets.text("value") == "" {
		p.fail(errors.New("the password has no secretData; export the realm with kc.sh export"))
		return
	}
	iterations, salt := data.get("hashIterations").number(), secrets.get("salt").base64()
	switch algorithm := data.get("algorithm"); algorithm.text {
	case "pbkdf2", "pbkdf2-sha256", "pbkdf2-sha512":
		_, digest, _ := strings.Cut(algorithm.text, "-")
		p.setHash(passhash.PBKDF2(cmp.Or(digest, "sha1"), iterations, salt, secrets.get("value").base64()))
	case "argon2":
		more := data.child("additionalParameters")
		first := func(name string) value { return value{p, more.path + name, cmp.Or(more.texts(name)...)} }
		if version := first("version"); version.text != "" && version.text != "1.3" {
			version.refuse("cannot be checked; only argon2 1.3 can")
		}
		encode := base64.RawStdEncoding.EncodeToString
		p.setEncoded(fmt.Sprintf("$argon2%s$v=19$m=%d,t=%d,p=%d$%s$%s", cmp.Or(fold(first("type").text), "id"),
			first("memory").number(), iterations, first("parallelism").number(), encode(salt), encode(secrets.get("value").base64())))
	case "bcrypt":
		p.setEncoded(secrets.text("value"))
	default:
		algorithm.refuse("cannot be checked; use pbkdf2, pbkdf2-sha256, pbkdf2-sha512, argon2 or bcrypt")
	}
}

func readKeycloakOTP(p *person, o *object) {
	seed, data := o.embedded("secretData").verbatim("value"), o.embedded("credentialData")
	if kind := data.text("subType"); fold(kind) != "totp" {
		p.file.warn(fmt.Sprintf("credentials of type %s are not imported", quote(kind)))
		return
	}
	totp := transfer.TOTP{
		Name: o.text("userLabel"), Seed: []byte(seed.text),
		Algorithm: strings.TrimPrefix(strings.ToUpper(data.text("algorithm")), "HMAC"),
		Digits:    data.get("digits").number(), Period: data.get("period").number(),
	}
	// Unless it says otherwise, Keycloak's key is the text itself, although that may look like base32.
	switch encoding := data.get("secretEncoding"); {
	case seed.text == "":
		seed.refuseUnseen("is missing from an authenticator app")
	case fold(encoding.text) == "base32":
		totp.Seed = seed.base32()
	case encoding.text != "":
		encoding.refuse("is not BASE32")
	}
	p.TOTP = append(p.TOTP, totp)
}
