package formats

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/selfsame-id/selfsame/internal/passhash"
)

// The places in a row of Firebase's CSV. Each provider has four: id, email, name and photo.
const (
	firebaseID = iota
	firebaseEmail
	firebaseVerified
	firebaseHash
	firebaseSalt
	firebaseName
	firebasePhoto
	firebaseProviders
	firebaseCreated = iota + 15
	firebaseSignedIn
	firebasePhone
	firebaseDisabled
	firebaseClaims
	firebaseWidth
)

func readFirebase(p *person, o *object) {
	p.foreignID, p.Email, p.EmailVerified = o.text("localId"), o.text("email"), o.get("emailVerified").flag()
	p.DisplayName, p.AvatarURL = o.text("displayName"), o.text("photoUrl")
	p.CreatedAt = o.get("createdAt").time()
	p.LastLoginAt = cmp.Or(o.get("lastSignedInAt").time(), o.get("lastLoginAt").time())
	p.OperatorMetadata = o.metadata("customAttributes")
	p.disableIf(o.get("disabled").flag())
	setFirebasePhone(p, o.text("phoneNumber"))
	setFirebaseHash(p, o.get("passwordHash"), o.get("salt"))
	for _, info := range o.children("providerUserInfo") {
		if provider := info.text("providerId"); provider != "password" && provider != "phone" {
			p.link(strings.TrimSuffix(provider, ".com"), info.text("rawId"), info.text("email"))
		}
	}
	o.warnOfRest("version", "passwordUpdatedAt", "validSince", "lastRefreshAt")
}

func isFirebaseRow(cells []string) bool {
	if len(cells) <= firebaseCreated {
		return false
	}
	_, ok := parseFlag(cellText(cells[firebaseVerified]))
	email := cellText(cells[firebaseEmail])
	return ok && cells[firebaseID] != "" && (strings.Contains(email, "@") || email == "" && cells[firebaseVerified] != "")
}

func readFirebaseCells(p *person, cells []string) {
	if len(cells) <= firebaseCreated {
		p.fail(fmt.Errorf("the row has %d cells, and Firebase writes at least %d", len(cells), firebaseCreated+1))
	}
	cell := func(i int, name string) value {
		if i >= len(cells) {
			return value{p: p}
		}
		return value{p, fmt.Sprintf("column %d (%s)", i+1, name), cellText(cells[i])}
	}
	p.foreignID, p.Email = cell(firebaseID, "id").unrounded(), cell(firebaseEmail, "email").text
	p.EmailVerified = cell(firebaseVerified, "email verified").flag()
	p.DisplayName, p.AvatarURL = cell(firebaseName, "name").text, cell(firebasePhoto, "photo").text
	p.CreatedAt, p.LastLoginAt = cell(firebaseCreated, "created").time(), cell(firebaseSignedIn, "last sign-in").time()
	p.OperatorMetadata = cell(firebaseClaims, "custom claims").object()
	p.disableIf(cell(firebaseDisabled, "disabled").flag())
	setFirebasePhone(p, cell(firebasePhone, "phone").unrounded())
	setFirebaseHash(p, cell(firebaseHash, "password hash"), cell(firebaseSalt, "salt"))
	for i, provider := range []string{"google", "facebook", "twitter", "github"} {
		at := firebaseProviders + 4*i
		if subject := cell(at, provider).unrounded(); subject != "" {
			p.link(provider, subject, cell(at+1, provider).text)
		}
	}
	if len(cells) > firebaseWidth && !blank(cells[firebaseWidth:]) {
		p.file.warn(fmt.Sprintf("the columns after the first %d are not imported; export from Firebase as JSON to keep them", firebaseWidth))
	}
}

// setFirebasePhone counts the number as verified, since Firebase signs people in by it.
func setFirebasePhone(p *person, number string) {
	p.PhoneNumber, p.PhoneVerified = international(number), number != ""
}

// international restores the plus of a number that is known to start with its country.
func international(number string) string {
	if number != "" && number[0] >= '1' && number[0] <= '9' {
		return "+" + number
	}
	return number
}

func setFirebaseHash(p *person, hash, salt value) {
	if hash.text == "" {
		return
	}
	o, sum := p.file.Firebase, hash.base64()
	signerKey, keyErr := decodeBase64(trim(o.SignerKey))
	separator, separatorErr := decodeBase64(trim(o.SaltSeparator))
	switch {
	case string(sum) == "REDACTED":
		p.fail(errors.New("the password hash is redacted; export again with an account that may read hashes"))
	case o.SignerKey == "" || o.SaltSeparator == "" || o.Rounds == 0 || o.MemoryCost == 0:
		p.fail(fatal{errors.New("the passwords need the project's hash parameters, from the Users page of the Firebase console: " +
			"give --firebase-signer-key, --firebase-salt-separator, --firebase-rounds and --firebase-mem-cost")})
	case keyErr != nil:
		p.fail(fatal{errors.New("--firebase-signer-key is not base64")})
	case separatorErr != nil:
		p.fail(fatal{errors.New("--firebase-salt-separator is not base64")})
	case len(sum) != len(signerKey):
		p.fail(errors.New("the password hash is not as long as --firebase-signer-key, so that key did not make it"))
	case salt.text == "":
		p.fail(errors.New("the password hash has no salt"))
	default:
		p.setHash(passhash.Firebase(signerKey, separator, o.Rounds, o.MemoryCost, salt.base64(), sum))
	}
}
