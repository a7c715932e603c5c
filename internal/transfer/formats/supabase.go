package formats

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/selfsame-id/selfsame/internal/transfer"
)

var supabaseColumns = indexColumns([]column{
	{names: "id", set: func(p *person, v value) { p.foreignID = v.text }},
	{names: "email,email address", set: func(p *person, v value) { p.Email = v.text }},
	{names: "email_confirmed_at", set: func(p *person, v value) { p.EmailVerified = v.isSet() }},
	{names: "phone", set: func(p *person, v value) { p.PhoneNumber = v.unrounded() }},
	{names: "phone_confirmed_at", set: func(p *person, v value) { p.PhoneVerified = v.isSet() }},
	{names: "encrypted_password", set: func(p *person, v value) { p.setEncoded(v.text) }},
	{names: "raw_user_meta_data", set: func(p *person, v value) { p.Metadata = v.object() }},
	{names: "raw_app_meta_data", set: func(p *person, v value) { p.OperatorMetadata = v.object() }},
	{names: "created_at", set: func(p *person, v value) { p.CreatedAt = v.time() }},
	{names: "last_sign_in_at", set: func(p *person, v value) { p.LastLoginAt = v.time() }},
	{names: "deleted_at", set: func(p *person, v value) {
		p.AnonymizedAt = v.time()
		p.archiveIf(true)
	}},
	{names: "banned_until", set: func(p *person, v value) {
		if v.text == "infinity" {
			p.disableIf(true)
		} else {
			p.ValidFrom = v.time()
		}
	}},
	{names: "role", set: func(p *person, v value) {
		if v.text != "authenticated" {
			p.Roles = []string{v.text}
		}
	}},
	{names: "instance_id,aud,invited_at,confirmed_at,updated_at,is_super_admin,is_sso_user,is_anonymous," +
		"confirmation_token,confirmation_sent_at,recovery_token,recovery_sent_at,reauthentication_token,reauthentication_sent_at," +
		"email_change,email_change_token_new,email_change_token_current,email_change_sent_at,email_change_confirm_status," +
		"phone_change,phone_change_token,phone_change_sent_at"},
})

// isSupabaseHeader does not go by encrypted_password, which Rails applications have too.
func isSupabaseHeader(header []string) bool {
	return slices.ContainsFunc(header, func(name string) bool {
		return slices.Contains([]string{"rawusermetadata", "rawappmetadata", "emailconfirmedat", "banneduntil"}, fold(name))
	})
}

func finishSupabase(p *person) {
	// Supabase deletes softly by putting digests in place of the address and the number. Only the id is worth keeping.
	if p.AnonymizedAt != nil && !strings.Contains(p.Email, "@") {
		p.Record = transfer.Record{CreatedAt: p.CreatedAt, AdministrativeStatus: p.AdministrativeStatus, Account: p.Account}
		return
	}
	p.AnonymizedAt = nil
	p.PhoneNumber = international(p.PhoneNumber)

	about := gjson.ParseBytes(p.Metadata)
	p.FullName, p.AvatarURL = cmp.Or(about.Get("full_name").Str, about.Get("name").Str), about.Get("avatar_url").Str
	// The metadata has a provider's subject too, but the person can write any subject there.
	for _, provider := range gjson.GetBytes(p.OperatorMetadata, "providers").Array() {
		if provider.Str != "email" && provider.Str != "phone" {
			p.file.warn(fmt.Sprintf("links to the provider %s are not in auth.users and are not imported", quote(provider.Str)))
		}
	}
}
