// This folder holds no Go. The file makes `go ./...` pass over it, because some
// npm packages ship Go source.
module example
