VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
COMMIT ?= $(shell git rev-parse --short=12 HEAD 2>/dev/null || echo unknown)
BUILD = CGO_ENABLED=0 go build -trimpath -ldflags '-X main.version=$(VERSION) -X main.commit=$(COMMIT)'
PLATFORMS = linux-amd64 linux-arm64 darwin-amd64 darwin-arm64
# Packages with assembly, and those whose results rest on it.
TWINNED = ./align/... ./index/... ./internal/... ./sam/... ./seqio/...
# Packages with NEON kernels.
NEON = ./align/internal/band ./align/internal/dp ./internal/dna

.PHONY: build example test test-arm64 test-neon test-workflow lint fuzz bench performance compare pgo dist clean

build:
	$(BUILD) -o bin/fmalign ./cmd/fmalign

example: build
	mkdir -p example
	bin/fmalign index -o example/viruses.fmi testdata/example/viruses.fa
	bin/fmalign align -x example/viruses.fmi --stats example/bee.json -o example/bee.sam \
		testdata/example/bee_1.fq.gz testdata/example/bee_2.fq.gz
	bin/fmalign report -o example/bee.html example/bee.json
	@echo 'The alignments are in example/bee.sam, and a report in example/bee.html.'

test:
	go test ./...
	go test -tags purego $(TWINNED)

# These two need qemu-aarch64 (Debian: qemu-user).
test-arm64:
	GOARCH=arm64 go test -exec qemu-aarch64 $(TWINNED)

test-neon:
	GOARCH=arm64 go test -exec qemu-aarch64 $(NEON)

# Needs snakemake, samtools and bgzip.
test-workflow: build
	workflow/test/run.py bin/fmalign

lint:
	golangci-lint run ./...
	golangci-lint run --build-tags purego $(TWINNED)
	GOARCH=arm64 golangci-lint run $(NEON)
	ruff check --no-cache workflow
	mypy --config-file workflow/mypy.ini workflow

FUZZ_TIME ?= 10m
fuzz:
	for target in FuzzReference FuzzReads FuzzBAM; do go test ./seqio -run '^$$' -fuzz $$target -fuzztime $(FUZZ_TIME) -fuzzminimizetime 10x || exit; done
	go test ./internal/gunzip -run '^$$' -fuzz FuzzMember -fuzztime $(FUZZ_TIME) -fuzzminimizetime 10x
	for package in ./index ./internal/rindex; do go test $$package -run '^$$' -fuzz FuzzOpen -fuzztime $(FUZZ_TIME) -fuzzminimizetime 10x || exit; done

# For example: make bench BENCH='-runs 3 pe150 accuracy'
bench:
	go run ./benchmarks $(BENCH)

# Measures all that docs/performance.md holds, and rewrites its tables. It needs every peer on PATH, and an idle machine.
performance: build
	go run ./benchmarks -fmalign bin/fmalign -page docs/performance.md -plot docs/ratios.svg $(BENCH)

# Times, accuracy and records against another commit. For example: make compare BASE=HEAD~1 BENCH='-runs 3 pe150 rough'
compare:
	$(if $(BASE),,$(error name the commit to compare with, as in BASE=HEAD))
	go run ./benchmarks -peers none -base '$(BASE)' $(BENCH)

# Renews the profile that guides the compiler.
pgo: build
	for workload in run pe150 rough pe75 malaria bee best50 guides edit100; do \
		FMALIGN_CPU_PROFILE=$(CURDIR)/bin/$$workload.pprof go run ./benchmarks -peers none -fmalign bin/fmalign $$workload || exit; \
	done
	cd bin && go tool pprof -proto -output ../cmd/fmalign/default.pgo fmalign *.pprof

dist: build
	rm -rf dist
	go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/fmalign | sort -u | \
		while read -r module folder; do \
			mkdir -p dist/licences/$$module && cat "$$folder"/LICENSE* > dist/licences/$$module/LICENSE || exit; \
		done
	for platform in $(PLATFORMS); do \
		root=dist/fmalign-$(VERSION)-$$platform && \
		mkdir -p $$root/completions $$root/testdata && \
		GOOS=$${platform%-*} GOARCH=$${platform#*-} $(BUILD) -o $$root/fmalign ./cmd/fmalign && \
		bin/fmalign man > $$root/fmalign.1 && \
		bin/fmalign completion bash > $$root/completions/fmalign.bash && \
		bin/fmalign completion zsh > $$root/completions/_fmalign && \
		bin/fmalign completion fish > $$root/completions/fmalign.fish && \
		cp -R README.md docs workflow dist/licences $$root && \
		cp -R testdata/README.md testdata/example $$root/testdata && \
		tar -C dist -czf $$root.tar.gz $${root#dist/} && \
		rm -r $$root || exit; \
	done
	rm -r dist/licences
	cd dist && $$(command -v sha256sum || echo shasum -a 256) *.tar.gz > SHA256SUMS

clean:
	rm -rf bin dist example
