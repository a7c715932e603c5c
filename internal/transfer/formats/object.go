package formats

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/tidwall/gjson"
)

// object is a JSON object that knows which of its fields have been read. Names match
// in any case and with or without underscores.
type object struct {
	p      *person
	path   string
	fields []field
}

type field struct {
	name, folded string
	json         gjson.Result
	read         bool
}

// newObject takes a missing or null object for an empty one.
func newObject(p *person, path string, j gjson.Result) *object {
	o := &object{p: p}
	if path != "" {
		o.path = path + "."
	}
	if j.IsObject() {
		j.ForEach(func(name, j gjson.Result) bool {
			o.fields = append(o.fields, field{name: name.Str, folded: fold(name.Str), json: j})
			return true
		})
	} else if j.Type != gjson.Null {
		p.fail(fmt.Errorf("%s is not a JSON object", path))
	}
	return o
}

func (o *object) take(name string) (found gjson.Result) {
	folded := fold(name)
	for i := range o.fields {
		if f := &o.fields[i]; f.folded == folded {
			// Which of two wins differs between programs, and one of them may say blocked.
			if found.Exists() && found.Raw != f.json.Raw {
				o.p.fail(fmt.Errorf("%s%s is given twice", o.path, name))
			}
			f.read, found = true, f.json
		}
	}
	return found
}

// verbatim is a string, number or boolean with any spaces around it, as a salt or a password needs.
func (o *object) verbatim(name string) value { return o.scalar(name, o.take(name)) }

func (o *object) scalar(name string, j gjson.Result) value {
	v := value{p: o.p, name: o.path + name}
	switch j.Type {
	case gjson.Null:
	case gjson.String:
		v.text = j.Str
	case gjson.JSON:
		v.refuseUnseen("is a list or an object, where one value belongs")
	default:
		v.text = strings.TrimSuffix(j.Raw, ".0") // as tools that know only floats write an id
	}
	return v
}

func (o *object) get(name string) value {
	v := o.verbatim(name)
	v.text = trim(v.text)
	return v
}

func (o *object) text(name string) string { return o.get(name).text }

func (o *object) child(name string) *object { return newObject(o.p, o.path+name, o.take(name)) }

// metadata reads an object, also where it is written inside a string.
func (o *object) metadata(name string) json.RawMessage {
	return value{o.p, o.path + name, trim(o.take(name).String())}.object()
}

// embedded is child for an object that is written inside a string.
func (o *object) embedded(name string) *object {
	return newObject(o.p, o.path+name, gjson.ParseBytes(o.metadata(name)))
}

func (o *object) children(name string) []*object {
	var children []*object
	for _, j := range o.take(name).Array() {
		children = append(children, newObject(o.p, o.path+name, j))
	}
	return children
}

func (o *object) texts(name string) []string {
	var texts []string
	for _, j := range o.take(name).Array() {
		texts = append(texts, trim(o.scalar(name, j).text))
	}
	return texts
}

// warnOfRest warns of each field that holds something and was not read, except the ignored.
func (o *object) warnOfRest(ignored ...string) {
	for _, f := range o.fields {
		if !f.read && !slices.Contains(ignored, f.name) && !isEmpty(f.json) {
			o.p.file.warn(fmt.Sprintf("the field %s is not imported", quote(o.path+f.name)))
		}
	}
}

func isEmpty(j gjson.Result) bool {
	if j.Type == gjson.JSON {
		return trim(j.Raw[1:len(j.Raw)-1]) == ""
	}
	return j.String() == ""
}
