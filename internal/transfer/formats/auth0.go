package formats

import (
	"cmp"
	"encoding/base64"
	"errors"
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"github.com/selfsame-id/selfsame/internal/passhash"
	"github.com/selfsame-id/selfsame/internal/transfer"
)

// auth0Own are the connections in which Auth0 itself checks the person.
var auth0Own = []string{"auth0", "email", "sms"}

func readAuth0(p *person, o *object) {
	p.Email, p.EmailVerified, p.Username = o.text("email"), o.get("email_verified").flag(), o.text("username")
	p.PhoneNumber, p.PhoneVerified = o.text("phone_number"), o.get("phone_verified").flag()
	p.FullName, p.FirstName, p.LastName = o.text("name"), o.text("given_name"), o.text("family_name")
	p.DisplayName, p.AvatarURL = o.text("nickname"), o.text("picture")
	p.Metadata, p.OperatorMetadata = o.metadata("user_metadata"), o.metadata("app_metadata")
	p.CreatedAt, p.LastLoginAt = o.get("created_at").time(), o.get("last_login").time()
	p.disableIf(o.get("blocked").flag())
	readAuth0IDs(p, o)
	readAuth0Identifiers(p, o)

	p.setEncoded(o.text("password_hash"))
	if custom := o.child("custom_password_hash"); len(custom.fields) > 0 {
		if p.PasswordHash != "" {
			p.fail(errors.New("the user has both password_hash and custom_password_hash; keep one"))
		}
		readAuth0Hash(p, custom)
	}
	for _, factor := range o.children("mfa_factors") {
		if totp := factor.child("totp"); len(totp.fields) > 0 {
			p.TOTP = append(p.TOTP, transfer.TOTP{Seed: totp.get("secret").base32()})
		}
		factor.warnOfRest()
	}
	o.warnOfRest("tenant", "connection", "version", "password_set_date", "updated_at", "last_ip", "logins_count")
}

func readAuth0IDs(p *person, o *object) {
	id := o.take("_id")
	p.foreignID = cmp.Or(o.text("user_id"), o.text("alt_id"), id.Get("$oid").Str, id.Str)
	identities := o.children("identities")
	for _, identity := range identities {
		if provider := identity.text("provider"); !slices.Contains(auth0Own, provider) {
			p.link(provider, identity.text("user_id"), identity.child("profileData").text("email"))
		}
	}
	// An id of one's own may hold a bar too, so only well-known connections are taken from it.
	provider, subject, _ := strings.Cut(p.foreignID, "|")
	if len(identities) == 0 && slices.Contains([]string{"google-oauth2", "github", "facebook", "apple"}, provider) {
		p.link(provider, subject, p.Email)
	}
}

func readAuth0Identifiers(p *person, o *object) {
	for _, identifier := range o.children("identifiers") {
		kind, text, verified := fold(identifier.text("type")), identifier.text("value"), identifier.get("verified").flag()
		switch {
		case kind == "email" && (p.Email == "" || strings.EqualFold(p.Email, text)):
			p.Email, p.EmailVerified = text, p.EmailVerified || verified
		case strings.HasPrefix(kind, "phone") && (p.PhoneNumber == "" || p.PhoneNumber == text):
			p.PhoneNumber, p.PhoneVerified = text, p.PhoneVerified || verified
		case kind == "username" && (p.Username == "" || p.Username == text):
			p.Username = text
		default:
			p.file.warn(fmt.Sprintf("a further identifier of type %s is not imported", quote(kind)))
		}
	}
}

func readAuth0Hash(p *person, o *object) {
	hash, salt := o.child("hash"), o.child("salt")
	if encoding := o.child("password").get("encoding"); !slices.Contains([]string{"", "utf8", "ascii"}, fold(encoding.text)) {
		encoding.refuse("cannot be checked; passwords are hashed as UTF-8 here")
	}
	switch algorithm := o.get("algorithm"); fold(algorithm.text) {
	case "bcrypt", "argon2", "pbkdf2":
		if salt.text("value") != "" {
			algorithm.refuse("cannot be checked with a salt outside its hash")
		}
		p.setHash(passhash.Parse(hash.text("value")))
	case "md5", "sha1", "sha256", "sha512":
		position := salt.get("position")
		if !slices.Contains([]string{"", "prefix", "suffix"}, fold(position.text)) {
			position.refuse("is neither prefix nor suffix")
		}
		p.setHash(passhash.Digest(fold(algorithm.text), auth0Bytes(hash), auth0Bytes(salt), fold(position.text) != "suffix"))
	case "scrypt":
		cost := cmp.Or(o.get("cost").number(), 16384)
		if cost&(cost-1) != 0 {
			o.get("cost").refuse("is not a power of two")
		}
		encode := base64.RawStdEncoding.EncodeToString
		p.setEncoded(fmt.Sprintf("$scrypt$ln=%d,r=%d,p=%d$%s$%s", bits.TrailingZeros(uint(cost)),
			cmp.Or(o.get("blockSize").number(), 8), cmp.Or(o.get("parallelization").number(), 1),
			encode(auth0Bytes(salt)), encode(auth0Bytes(hash))))
	default:
		algorithm.refuse("cannot be checked; use bcrypt, argon2, pbkdf2, scrypt, md5, sha1, sha256 or sha512")
	}
}

// auth0Bytes reads a value beside its encoding.
func auth0Bytes(o *object) []byte {
	switch encoding := o.get("encoding"); fold(encoding.text) {
	case "hex":
		return o.get("value").hex()
	case "base64":
		return o.get("value").base64()
	case "", "utf8":
	default:
		encoding.refuse("is not hex, base64 or utf8")
	}
	return []byte(o.verbatim("value").text)
}
