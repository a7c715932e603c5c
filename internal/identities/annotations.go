package identities

import (
	"context"
	"encoding/json"
	"slices"
	"strings"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/profile"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/store"
)

// Annotations are the part of a profile that only operators write. They are kept
// out of ProfileChange, so that nothing a person calls can reach them.
type Annotations struct {
	Reference Edit
	// Tags and OperatorMetadata, unless nil, replace what there is.
	Tags             []string
	OperatorMetadata json.RawMessage
}

// Fields names what the change touches.
func (a Annotations) Fields() []string {
	var names []string
	if a.Reference.Set {
		names = append(names, "reference")
	}
	if a.Tags != nil {
		names = append(names, "tags")
	}
	if a.OperatorMetadata != nil {
		names = append(names, "operatorMetadata")
	}
	return names
}

func (a Annotations) apply(m *ent.ProfileMutation) error {
	if err := (profileField{"reference", profile.FieldReference, a.Reference, CleanName}).apply(m); err != nil {
		return err
	}
	if a.Tags != nil {
		tags, err := a.tags()
		if err != nil {
			return err
		}
		m.SetTags(tags)
	}
	if a.OperatorMetadata == nil {
		return nil
	}
	metadata, err := CleanObject("operatorMetadata", a.OperatorMetadata)
	m.SetOperatorMetadata(metadata)
	return err
}

func (a Annotations) tags() ([]string, error) {
	if slices.ContainsFunc(a.Tags, func(tag string) bool { return strings.TrimSpace(tag) == "" }) {
		return nil, fault.Invalid("tags", "A tag cannot be blank.")
	}
	return CleanTags(a.Tags)
}

// Annotate applies an operator's change.
func (p *Person) Annotate(ctx context.Context, tx *store.Tx, change Annotations) error {
	update := tx.Profile.UpdateOneID(p.Profile.ID)
	if err := change.apply(update.Mutation()); err != nil {
		return err
	}
	return p.updateProfile(ctx, tx, update)
}
