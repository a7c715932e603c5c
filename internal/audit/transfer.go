package audit

// One event stands for a whole import or export.
const (
	UsersImported Type = "users.imported"
	UsersExported Type = "users.exported"
)
