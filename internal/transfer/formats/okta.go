package formats

import (
	"errors"
	"strings"

	"github.com/selfsame-id/selfsame/internal/activation"
	"github.com/selfsame-id/selfsame/internal/passhash"
	"github.com/selfsame-id/selfsame/internal/secret"
)

func readOkta(p *person, o *object) {
	profile := o.child("profile")
	p.Email, p.Username, p.PhoneNumber = profile.text("email"), profile.text("login"), profile.text("mobilePhone")
	p.FirstName, p.LastName, p.DisplayName = profile.text("firstName"), profile.text("lastName"), profile.text("displayName")
	p.Locale, p.TimeZone = strings.ReplaceAll(profile.text("locale"), "_", "-"), profile.text("timezone")
	profile.warnOfRest()

	p.foreignID, p.CreatedAt, p.LastLoginAt = o.text("id"), o.get("created").time(), o.get("lastLogin").time()
	credentials := o.child("credentials")
	readOktaPassword(p, credentials.child("password"))
	readOktaPassword(p, o.child("password"))
	credentials.warnOfRest("provider")

	p.setStatus(o.get("status"))
	if o.take("activate").IsObject() {
		// An import sends no mail, so whoever needs the link waits for an operator to send it.
		if o.child("activate").get("magic_link").flag() && p.PasswordHash == "" && p.Password == "" {
			p.Stage = activation.StageStaged
			p.file.warn("no activation link is sent; people who have no password and asked for one are staged")
		}
	} else if activate := o.get("activate"); activate.text != "" && !activate.flag() {
		p.Stage = activation.StageStaged
	}
	o.warnOfRest("_links", "type", "activated", "statusChanged", "lastUpdated", "passwordChanged")
}

// readOktaPassword reads a nested hash, a flat one whose salt is literal text, or a password in the clear.
func readOktaPassword(p *person, o *object) {
	switch text := o.verbatim("value"); {
	case o.take("hash").IsObject():
		readOktaHash(p, o.child("hash"))
	case o.text("algorithm") != "":
		p.setHash(passhash.FromParts(partsOf(o)))
	case o.text("hash") != "":
		p.setEncoded(o.text("hash"))
	case o.text("salt") != "":
		p.fail(errors.New("the password has a salt and no algorithm"))
	case text.text != "":
		p.Password = secret.Plain(text.text)
	}
	o.warnOfRest()
}

func partsOf(o *object) passhash.Parts {
	return passhash.Parts{
		Algorithm: o.text("algorithm"), Value: o.text("value"), Salt: o.verbatim("salt").text,
		SaltOrder: o.text("saltOrder"), WorkFactor: o.get("workFactor").number(),
	}
}

func readOktaHash(p *person, o *object) {
	parts := partsOf(o)
	switch fold(parts.Algorithm) {
	case "bcrypt":
	case "pbkdf2":
		key := o.get("value").base64()
		if size := o.get("keySize"); size.text != "" && size.number() != len(key) {
			size.refuse("is not the length of the hash in bytes")
		}
		digest := strings.TrimSuffix(fold(o.text("digestAlgorithm")), "hmac")
		p.setHash(passhash.PBKDF2(digest, o.get("iterationCount").number(), o.get("salt").base64(), key))
		return
	default:
		parts.Salt = string(o.get("salt").base64())
	}
	p.setHash(passhash.FromParts(parts))
}
