package main

func (r *release) linux() (names []string, err error) {
	for _, arch := range []string{"amd64", "arm64"} {
		name, err := r.linuxTarball(arch)
		if err != nil {
			return nil, err
		}
		names = append(names, name)
	}
	return names, nil
}

func (r *release) linuxTarball(arch string) (string, error) {
	program, err := r.compile("linux", arch)
	if err != nil {
		return "", err
	}
	papers, err := r.papers(program)
	if err != nil {
		return "", err
	}
	return r.tarball(r.name("linux-"+arch), append(papers, file{"snell", 0o755, program}))
}
