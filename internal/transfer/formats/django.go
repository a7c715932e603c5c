package formats

import (
	"fmt"
	"strings"

	"github.com/tidwall/gjson"
)

// maxGroups bounds the names that are kept for the users further down.
const maxGroups = 10_000

func readDjango(p *person, o *object) {
	model, key, fields := o.text("model"), o.text("pk"), o.child("fields")
	if model == "auth.group" {
		if name := fields.text("name"); name != "" && len(p.file.groups) < maxGroups && len(key)+len(name) < 1024 {
			p.file.groups[strings.Clone(key)] = strings.Clone(name) // copies, which let go of the record
		}
		p.fail(errSkip)
		return
	}
	// A user model of one's own has these two fields from AbstractBaseUser.
	custom := fields.take("password").Exists() && fields.take("last_login").Exists()
	switch {
	case model == "":
		o.get("model").refuseUnseen("is missing, so this is not an entry of Django's dumpdata")
	case model != "auth.user" && !custom:
		p.file.warn(fmt.Sprintf("entries of the model %s are not users and are not imported", quote(model)))
		p.fail(errSkip)
		return
	}
	p.foreignID, p.Email, p.Username = key, fields.text("email"), fields.text("username")
	p.FirstName, p.LastName = fields.text("first_name"), fields.text("last_name")
	p.CreatedAt, p.LastLoginAt = fields.get("date_joined").time(), fields.get("last_login").time()
	p.setEncoded(fields.text("password"))
	active := fields.get("is_active")
	p.disableIf(active.text != "" && !active.flag())
	readDjangoRoles(p, fields)
	fields.warnOfRest()
}

func readDjangoRoles(p *person, fields *object) {
	for _, role := range []string{"staff", "superuser"} {
		if fields.get("is_" + role).flag() {
			p.Roles = append(p.Roles, role)
		}
	}
	for _, group := range fields.take("groups").Array() {
		if name := group.Get("0"); group.IsArray() && name.Type == gjson.String {
			p.Roles = append(p.Roles, name.Str)
		} else if name, ok := p.file.groups[group.String()]; ok {
			p.Roles = append(p.Roles, name)
		} else {
			p.file.warn("groups that are given by number are not imported; run dumpdata with --natural-foreign to make roles of them")
		}
	}
}
