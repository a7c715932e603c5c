package store

// KeptStatements is how many statements a connection keeps.
const KeptStatements = keptStatements

// LookupTrips is how many statements one Lookup may run at once.
func (s *Store) LookupTrips() int { return s.lookupTrips }
