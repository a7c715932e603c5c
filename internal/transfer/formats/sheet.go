package formats

import (
	"errors"
	"regexp"
	"strings"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/passhash"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/transfer"
)

var sheetColumns = indexColumns([]column{
	{
		names:      "email,email address,mail,mail address,primary email,user email,work email,e-mail-adresse,e-post,courriel,correo",
		identifies: true, set: func(p *person, v value) { p.Email = strings.TrimPrefix(v.text, "mailto:") },
	},
	{
		names:      "phone,phone number,phone no,mobile,mobile phone,mobile number,cell,cell phone,telephone,tel,telefon",
		identifies: true, set: func(p *person, v value) { p.PhoneNumber = v.unrounded() },
	},
	{names: "username,login,login name", identifies: true, set: func(p *person, v value) { p.Username = v.text }},
	{names: "id,user id,uid,uuid", set: func(p *person, v value) { p.foreignID = v.unrounded() }},
	{names: "reference,ref,external id", set: func(p *person, v value) { p.Reference = v.unrounded() }},
	{names: "full name,name", set: func(p *person, v value) { p.FullName = v.text }},
	{names: "first name,given name,forename,first,vorname,prénom", set: func(p *person, v value) { p.FirstName = v.text }},
	{names: "last name,family name,surname,last,nachname", set: func(p *person, v value) { p.LastName = v.text }},
	{names: "display name,nickname", set: func(p *person, v value) { p.DisplayName = v.text }},
	{names: "avatar url,avatar,picture,photo url", set: func(p *person, v value) { p.AvatarURL = v.text }},
	{names: "time zone,tz", set: func(p *person, v value) { p.TimeZone = v.text }},
	{names: "locale,language", set: func(p *person, v value) { p.Locale = v.text }},
	{
		names: "email verified,verified,is verified,email confirmed,confirmed,verified email",
		set:   func(p *person, v value) { p.EmailVerified = v.flag() },
	},
	{names: "phone verified,phone number verified,phone confirmed", set: func(p *person, v value) { p.PhoneVerified = v.flag() }},
	{names: "password hash,hash,hashed password,encrypted password,password digest", set: func(p *person, v value) { p.setEncoded(v.text) }},
	{names: "password", verbatim: true, set: setPassword},
	{names: "totp secret,totp,otp secret", set: func(p *person, v value) { p.TOTP = []transfer.TOTP{{Seed: v.base32()}} }},
	{names: "tags,tag,labels", set: func(p *person, v value) { p.Tags = v.list() }},
	{names: "roles,role", set: func(p *person, v value) { p.Roles = v.list() }},
	{names: "metadata,user metadata", set: func(p *person, v value) { p.Metadata = v.object() }},
	{names: "operator metadata,app metadata", set: func(p *person, v value) { p.OperatorMetadata = v.object() }},
	{names: "valid from,start date,starts,starts at", set: func(p *person, v value) { p.ValidFrom = v.time() }},
	{
		names: "valid to,valid until,end date,expires,expires at,expiry,expiry date,expiration date",
		set:   func(p *person, v value) { p.ValidTo = v.time() },
	},
	{names: "created at,created,created on,date created,date joined", set: func(p *person, v value) { p.CreatedAt = v.time() }},
	{names: "last login at,last login,last sign in at,last sign in", set: func(p *person, v value) { p.LastLoginAt = v.time() }},
	{names: "disabled,is disabled", set: func(p *person, v value) { p.disableIf(v.flag()) }},
	{names: "blocked,is blocked", set: func(p *person, v value) { p.disableIf(v.flag()) }},
	{names: "suspended,banned", set: func(p *person, v value) { p.disableIf(v.flag()) }},
	{names: "active,is active,enabled,is enabled", set: func(p *person, v value) { p.disableIf(!v.flag()) }},
	{names: "deleted,is deleted,archived", set: func(p *person, v value) { p.archiveIf(v.flag()) }},
	{names: "deleted at", set: func(p *person, v value) { p.archiveIf(v.isSet()) }},
	{names: "status,account status", set: func(p *person, v value) { p.setStatus(v) }},
})

// hashLike matches a bare digest and the usual encoded forms. Taken for a password,
// such a value would let in whoever has seen the file.
var hashLike = regexp.MustCompile(`^([[:xdigit:]]{32,}|[\w+/-]{22,}==?|\$[\w-]+\$.{16,}|\w+[$:].*\$.{16,}|\{[\w-]+\}.{16,}|![[:alnum:]]{40})$`)

// setPassword reads a column that people fill with either passwords or hashes.
func setPassword(p *person, v value) {
	if _, err := passhash.Parse(trim(v.text)); err == nil || hashLike.MatchString(trim(v.text)) {
		p.setEncoded(trim(v.text))
		return
	}
	p.Password = secret.Plain(v.text)
}

func finishSheet(p *person) {
	switch {
	case p.Email == "" && p.PhoneNumber == "" && p.Username == "" && uuid.Validate(p.foreignID) != nil:
		p.fail(errors.New("the row has no email, phone or username"))
	case p.Password != "" && p.PasswordHash != "":
		p.fail(errors.New("the row has both a password and a password hash; keep one"))
	}
}
