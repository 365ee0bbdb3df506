// Release builds the archives for Linux, macOS and Windows, and the Debian
// packages, in dist/. Run it from the repository's top folder:
//
//	go run ./internal/tools/release -version 1.0.0
package main

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/traceq/traceq/internal/write/atomicfile"
)

// nfpm is run by version, so that it stays out of go.mod.
const nfpm = "github.com/goreleaser/nfpm/v2/cmd/nfpm@v2.48.0"

func main() {
	version := flag.String("version", "0.0.0-devel", "the release's number")
	dist := flag.String("o", "dist", "the folder to fill")
	targets := flag.String("targets",
		"linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64,windows/arm64", "what to build")
	flag.Parse()
	log.SetFlags(0)
	r := release{version: strings.TrimPrefix(*version, "v"), dist: *dist}
	if err := r.build(strings.Split(*targets, ",")); err != nil {
		log.Fatal("release: ", err)
	}
}

type release struct {
	version, dist string
	stage         string // what every archive holds, and one target's program
	built         []string
}

func (r *release) build(targets []string) (err error) {
	if !regexp.MustCompile(`^\d+\.\d+\.\d+(-[\w.]+)?$`).MatchString(r.version) {
		return fmt.Errorf("%q is not a version such as 1.2.3", r.version)
	}
	if r.stage, err = os.MkdirTemp("", "traceq-release-"); err != nil {
		return err
	}
	defer os.RemoveAll(r.stage)
	if err := os.MkdirAll(r.dist, 0o755); err != nil {
		return err
	}
	if err := r.stageDocuments(); err != nil {
		return err
	}
	for _, target := range targets {
		system, arch, _ := strings.Cut(target, "/")
		if err := r.buildTarget(system, arch); err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
	}
	return r.writeChecksums()
}

func (r *release) compile(output string, env ...string) error {
	_, err := run(env, "go", "build", "-trimpath", "-o", output,
		"-ldflags", "-s -w -X github.com/traceq/traceq/internal/version.release="+r.version, "./cmd/traceq")
	return err
}

// stageDocuments has a build for this machine write its man pages and completions.
func (r *release) stageDocuments() error {
	program := filepath.Join(r.stage, "host.exe")
	defer os.Remove(program)
	if err := r.compile(program); err != nil {
		return err
	}
	if _, err := run(nil, program, "man", filepath.Join(r.stage, "man")); err != nil {
		return err
	}
	files := map[string][]byte{}
	var err error
	names := map[string]string{"bash": "traceq.bash", "zsh": "_traceq", "fish": "traceq.fish",
		"powershell": "traceq.ps1"}
	for shell, name := range names {
		if files["completions/"+name], err = run(nil, program, "completion", shell); err != nil {
			return err
		}
	}
	for _, name := range []string{"README.md", "LICENSE"} {
		if files[name], err = os.ReadFile(name); err != nil {
			return err
		}
	}
	if files["THIRD-PARTY-LICENSES"], err = thirdPartyLicences(); err != nil {
		return err
	}
	if err := os.Mkdir(filepath.Join(r.stage, "completions"), 0o755); err != nil {
		return err
	}
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(r.stage, name), content, 0o644); err != nil {
			return err
		}
	}
	return os.CopyFS(filepath.Join(r.stage, "docs"), os.DirFS("docs"))
}

// thirdPartyLicences gathers the notices that a binary must carry.
func thirdPartyLicences() ([]byte, error) {
	listing, err := run(nil, "go", "list", "-deps", "-f",
		"{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}", "./cmd/traceq")
	var notices []byte
	seen := map[string]bool{}
	for line := range strings.Lines(string(listing)) {
		module, dir, _ := strings.Cut(strings.TrimSpace(line), " ")
		if seen[module] {
			continue
		}
		seen[module] = true
		paths, _ := filepath.Glob(filepath.Join(dir, "LICEN[CS]E*"))
		for _, path := range paths {
			if text, err := os.ReadFile(path); err == nil {
				notices = fmt.Appendf(notices, "==== %s (%s)\n\n%s\n", module, filepath.Base(path), text)
			}
		}
	}
	return notices, err
}

func (r *release) buildTarget(system, arch string) error {
	program, ending, archive := filepath.Join(r.stage, "traceq"), ".tar.gz", writeTarGz
	if system == "windows" {
		program, ending, archive = program+".exe", ".zip", writeZip
	}
	defer os.Remove(program)
	if err := r.compile(program, "GOOS="+system, "GOARCH="+arch); err != nil {
		return err
	}
	name := fmt.Sprintf("traceq_%s_%s_%s", r.version, system, arch)
	write := func(w io.Writer) error { return archive(w, r.stage, name) }
	if err := atomicfile.Write(r.output(name+ending), write); err != nil || system != "linux" {
		return err
	}
	deb := r.output(fmt.Sprintf("traceq_%s_%s.deb", r.version, arch))
	_, err := run([]string{"STAGE=" + r.stage, "VERSION=" + r.version, "ARCH=" + arch},
		"go", "run", nfpm, "package", "--config", "internal/tools/release/nfpm.yaml", "--packager", "deb",
		"--target", deb)
	return err
}

// output announces a file of the release and returns its path.
func (r *release) output(name string) string {
	r.built = append(r.built, name)
	path := filepath.Join(r.dist, name)
	fmt.Println(path)
	return path
}

func (r *release) writeChecksums() error {
	var sums []byte
	for _, name := range r.built {
		content, err := os.ReadFile(filepath.Join(r.dist, name))
		if err != nil {
			return err
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(content), name)
	}
	return os.WriteFile(r.output("SHA256SUMS"), sums, 0o644)
}

func run(env []string, program string, args ...string) ([]byte, error) {
	cmd := exec.Command(program, args...)
	cmd.Env, cmd.Stderr = append(append(os.Environ(), "CGO_ENABLED=0"), env...), os.Stderr
	output, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", cmd, err)
	}
	return output, nil
}
