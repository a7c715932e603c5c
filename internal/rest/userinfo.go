package rest

import (
	"net/http"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/access"
	"github.com/selfsame-id/selfsame/internal/activation"
	"github.com/selfsame-id/selfsame/internal/clients"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/web"
)

// UserInfo is a person as REST shows them.
type UserInfo struct {
	ID          uuid.UUID  `json:"id"`
	Email       string     `json:"email"`
	PhoneNumber *string    `json:"phoneNumber"`
	FullName    string     `json:"fullName"`
	DisplayName *string    `json:"displayName"`
	AvatarURL   *string    `json:"avatarUrl"`
	TimeZone    *string    `json:"timeZone"`
	LastLoginAt *time.Time `json:"lastLoginAt"`
	CreatedAt   time.Time  `json:"createdAt"`
}

func userInfo(u *identities.User) UserInfo {
	info := UserInfo{
		ID: u.ID, Email: u.Email, PhoneNumber: u.PhoneNumber, FullName: u.FullName, DisplayName: u.DisplayName,
		AvatarURL: u.AvatarURL, TimeZone: u.TimeZone, CreatedAt: u.CreatedAt.UTC(),
	}
	if u.LastLoginAt != nil {
		info.LastLoginAt = new(u.LastLoginAt.UTC())
	}
	return info
}

type callerInfo struct {
	UserInfo
	Methods         []method.Type     `json:"methods" nullable:"false" doc:"The methods that this session passed, in order."`
	AMR             []string          `json:"amr" nullable:"false" doc:"The same as RFC 8176 values, with mfa where it applies."`
	AuthenticatedAt time.Time         `json:"authenticatedAt"`
	Roles           []string          `json:"roles" nullable:"false" doc:"Those held everywhere, in this session's client, or in its organization."`
	Organization    *organizationInfo `json:"organization" doc:"The one that this session acts for."`
	ClientID        string            `json:"clientId" doc:"The client that this session belongs to, and its tokens' audience. The built-in one is selfsame."`
	ThirdParty      bool              `json:"thirdParty,omitempty" doc:"Present where a third party holds this token. Your own back end should refuse it."`
}

func describeCaller(caller *sessions.Caller) any {
	session, user := caller.Session, caller.User
	info := callerInfo{
		userInfo(user), session.Methods, session.AMR, session.AuthenticatedAt.UTC(), caller.Grants.Roles, organization(caller.Grants.Organization),
		sessions.Audience(session.ClientID), caller.ThirdParty,
	}
	if !caller.ThirdParty {
		return info
	}
	// A third party gets no field that its scopes do not cover.
	fields := map[string]any{
		"id": user.ID, "amr": info.AMR, "authenticatedAt": info.AuthenticatedAt, "roles": info.Roles, "organization": info.Organization,
		"clientId": info.ClientID, "thirdParty": info.ThirdParty,
	}
	if caller.Allows(clients.ScopeEmail) {
		fields["email"] = user.Email
	}
	if caller.Allows(clients.ScopePhone) {
		fields["phoneNumber"] = user.PhoneNumber
	}
	if caller.Allows(clients.ScopeProfile) {
		fields["fullName"], fields["displayName"], fields["avatarUrl"], fields["timeZone"] = user.FullName, user.DisplayName, user.AvatarURL, user.TimeZone
	}
	return fields
}

type organizationInfo struct {
	_    struct{}  `nullable:"true"`
	ID   uuid.UUID `json:"id"`
	Name string    `json:"name"`
}

func organization(o *access.Organization) *organizationInfo {
	if o == nil {
		return nil
	}
	return &organizationInfo{ID: o.ID, Name: o.Name}
}

type assignmentInfo struct {
	ID           uuid.UUID         `json:"id"`
	Role         string            `json:"role"`
	Organization *organizationInfo `json:"organization"`
	ClientID     *uuid.UUID        `json:"clientId" nullable:"true"`
}

func assignments(held []*access.Assignment) []assignmentInfo {
	list := make([]assignmentInfo, len(held))
	for i, a := range held {
		list[i] = assignmentInfo{a.ID, a.Role, organization(a.Organization), a.ClientID}
	}
	return list
}

type userRecord struct {
	UserInfo
	Status           activation.UserStatus `json:"status"`
	Tags             []string              `json:"tags" nullable:"false"`
	Reference        *string               `json:"reference"`
	LastLoginMethods []string              `json:"lastLoginMethods" nullable:"false"`
	Assignments      []assignmentInfo      `json:"assignments" nullable:"false" doc:"Those in effect now."`
	AnonymizedAt     *time.Time            `json:"anonymizedAt,omitempty" doc:"Present once the person is erased. Their email and names are then empty."`
}

func (a *API) userinfoRoutes() {
	a.handle(http.MethodGet, route{path: "/api/userinfo", summary: "Who holds this session, and how they proved it", security: bySession}, schemaOf[callerInfo](a),
		func(w http.ResponseWriter, r *http.Request) error {
			caller, err := a.Edge.Sessions.AuthenticateRelayed(r.Context(), a.Edge.Credential(r))
			if err == nil {
				web.WriteJSON(w, describeCaller(caller))
			}
			return err
		})
	get(a, route{path: "/api/users/{id}", summary: "A person, for a client with the scope userinfo", security: byClient},
		func(w http.ResponseWriter, r *http.Request) (userRecord, error) {
			record, err := a.Backend.User(r.Context(), a.Edge.ClientCredentials(r), web.ID(r.PathValue("id")))
			if err != nil {
				return userRecord{}, a.Edge.ChallengeClient(w, r, err)
			}
			return userRecord{
				UserInfo: userInfo(record.User), Status: record.User.Status, Reference: record.User.Reference, AnonymizedAt: record.AnonymizedAt,
				Tags: append([]string{}, record.Tags...), LastLoginMethods: append([]string{}, record.LastLoginMethods...),
				Assignments: assignments(record.Assignments),
			}, nil
		})
}
