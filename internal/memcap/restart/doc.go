// Package restart lets a build with cgo run under a cap on address space.
//
// A plain "go build" links the C library, which reserves a 64 MiB heap and an
// 8 MiB stack for each thread and so uses up a cap of 1 GiB. Both sizes are
// fixed when a program starts. Importing this package therefore starts the
// program afresh with smaller ones, if there is a cap. It imports only
// syscall, so that this happens before other packages allocate anything.
package restart
