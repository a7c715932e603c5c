package main

import (
	"bytes"
	"errors"
	"fmt"
	"net/http"

	"github.com/tidwall/gjson"
)

const meQuery = `{"query":"{ me { id email fullName } }"}`

// person is a seeded user who takes part in the load.
type person struct {
	id, email string
	// me is the whole answer to meQuery.
	me                   string
	bearer, refreshToken string
}

// person shares nobody between connections, since activeUsers is a multiple of their number.
func (s *site) person(n int) *person { return &s.people[n%len(s.people)] }

func (s *site) floor(c *conn, n int) error {
	if err := c.call(http.MethodPost, "/graphql", s.person(n).bearer, meQuery); err != nil {
		return err
	}
	if !bytes.Equal(c.body.Bytes(), floorReply) {
		return fmt.Errorf("the floor answered %s", &c.body)
	}
	return nil
}

func (s *site) me(c *conn, n int) error {
	if err := c.call(http.MethodPost, "/graphql", s.person(n).bearer, meQuery); err != nil {
		return err
	}
	return c.expect(s.person(n).me)
}

func (s *site) userinfo(c *conn, n int) error {
	if err := c.call(http.MethodGet, "/api/userinfo", s.person(n).bearer, ""); err != nil {
		return err
	}
	return c.expect(s.person(n).email)
}

func (s *site) gateway(c *conn, n int) error {
	if err := c.call(http.MethodGet, "/api/gateway/check", s.person(n).bearer, ""); err != nil {
		return err
	}
	if got := c.header.Get("X-User-Id"); got != s.person(n).id {
		return fmt.Errorf("the gateway check named %q, not %s", got, s.person(n).id)
	}
	return nil
}

func (s *site) refresh(c *conn, n int) error {
	p := s.person(n)
	if err := c.call(http.MethodPost, "/api/session/refresh", "", `{"refreshToken":"`+p.refreshToken+`"}`); err != nil {
		return err
	}
	next := gjson.GetBytes(c.body.Bytes(), "refreshToken").String()
	if next == "" || next == p.refreshToken {
		return errors.New("a refresh did not rotate the token")
	}
	p.refreshToken = next
	return errors.Join(c.expect(p.id), c.expect(`"accessToken":"ey`))
}

func (s *site) signIn(c *conn, n int) error {
	p := s.person(n)
	if err := c.call(http.MethodPost, "/api/signin/identify", "", `{"identifier":"`+p.email+`"}`); err != nil {
		return err
	}
	flow := gjson.GetBytes(c.body.Bytes(), "flow").String()
	if err := c.call(http.MethodPost, "/api/signin/verify/password", "", `{"flow":"`+flow+`","password":"`+password+`"}`); err != nil {
		return err
	}
	return errors.Join(c.expect(p.id), c.expect(`"accessToken":"ey`))
}

// search looks for the start of an address, which ten people share.
func (s *site) search(c *conn, n int) error {
	const query = `{"query":"query($s: String) { users(filter: {search: $s}) { edges { node { id email } } } }","variables":{"s":"%s"}}`
	p := s.person(n)
	if err := c.call(http.MethodPost, "/admin/graphql", s.operator, fmt.Sprintf(query, p.email[:len("user000000")])); err != nil {
		return err
	}
	return c.expect(p.id)
}

// findByLogin looks for a name that reads as more than one type of login ID, and that nobody has.
func (s *site) findByLogin(c *conn, _ int) error {
	if err := c.call(http.MethodPost, "/admin/graphql", s.operator, `{"query":"{ users(filter: {login: \"Ada\"}) { edges { node { id } } } }"}`); err != nil {
		return err
	}
	return c.expect(`"edges":[]`)
}
