package pages

import (
	"encoding/json"
	"time"

	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/method"
)

const activityPageSize = 25

// zone writes times for one person.
type zone struct{ location *time.Location }

// When uses a form that reads the same in every language.
func (z zone) When(t time.Time) string { return t.In(z.location).Format("2006-01-02 15:04 MST") }

func (d *desk) zone() zone {
	if name := d.caller.User.TimeZone; name != nil {
		if location, err := time.LoadLocation(*name); err == nil {
			return zone{location}
		}
	}
	return zone{time.UTC}
}

type activityPage struct {
	zone
	Events []activityEvent
	// Older is the URL of the next page, if there is one.
	Older string
	Paged bool
}

// activityEvent adds the methods that an event is about.
type activityEvent struct {
	*audit.Activity
	Methods []method.Type
	Order   int
}

func (d *desk) showActivity() error {
	var after *string
	if cursor := d.r.URL.Query().Get("after"); cursor != "" {
		after = &cursor
	}
	found, err := d.site.Account.Activity(d.r.Context(), d.caller, activityPageSize, after)
	if err != nil {
		return err
	}
	page := activityPage{zone: d.zone(), Paged: found.HasPrevious}
	for _, item := range found.Items {
		var details struct {
			Method  method.Type
			Methods []method.Type
			Order   int
		}
		_ = json.Unmarshal(item.Details, &details) // An event reads well enough without them.
		if details.Method != "" {
			details.Methods = []method.Type{details.Method}
		}
		page.Events = append(page.Events, activityEvent{item, details.Methods, details.Order})
	}
	if found.HasNext {
		page.Older = activityTab + "?after=" + found.Items[len(found.Items)-1].ID.String()
	}
	return d.show("account-activity", page)
}
