# `make demo` and `make test` do all their own set-up. See README.md.

FORETEST := $(CURDIR)/target/release/foretest
export FORETEST

.PHONY: demo faults regressions subject bench check-compat check-install check-slurm dist release test lint check-shared

demo:
	scripts/setup.sh demo
	$(MAKE) release
	scripts/demo.sh

release:
	cargo build --release --locked -p foretest

test:
	scripts/setup.sh test
	$(MAKE) lint
	cargo test --workspace --locked

lint:
	cargo fmt --all --check
	rustfmt --edition 2024 --check crates/c-build/src/systems/*.rs crates/c-build/src/cases/frameworks/*.rs
	cargo clippy --workspace --all-targets --locked -- -D warnings
	cargo clippy --workspace --test shared --test slurm --locked -- -D warnings
	git ls-files -z '*.sh' .ci/run | xargs -0 shellcheck -x
	scripts/lint-java.sh

# Checks against the real matrices and tool output in SHARED, a folder that holds corpus/, paper-data/ and samples/.
check-shared:
	@test -d "$(SHARED)/corpus" -a -d "$(SHARED)/paper-data" -a -d "$(SHARED)/samples" || { echo 'Give the folder of corpus/, paper-data/ and samples/: make check-shared SHARED=DIR' >&2; exit 1; }
	FORETEST_SHARED="$(abspath $(SHARED))" cargo test --workspace --locked --test shared

# Speed against the direct definitions and, given their commands, outside peers. See docs/performance.md.
bench:
	FORETEST_SHARED="$(abspath $(SHARED))" cargo bench --locked -p foretest-prioritize --bench bench -- $(PARTS)

# The binary, manual pages and shell completions, as an archive in target/dist.
dist: release
	scripts/dist.sh "$(FORETEST)" target/dist

# The first release's public items still compile, and what its binary stores opens with nothing to measure again.
check-compat:
	cargo test --workspace --locked --test released-api
	cargo build --workspace --locked
	scripts/check-compat.sh "$(CURDIR)/target/debug/foretest"

check-install:
	scripts/setup.sh install
	scripts/check-install.sh

check-slurm:
	scripts/setup.sh slurm
	scripts/slurm.sh cargo test --locked -p foretest --test slurm

# Fuzzes each reader for FUZZ_SECONDS, 60 by default. Needs nightly Rust and cargo-fuzz.
.PHONY: fuzz
fuzz:
	scripts/fuzz.sh $(FUZZ_SECONDS)

# One real program from source to APFD. See subjects/README.md.
NAME ?= gzip
VERSION ?= 1.12
MUTANTS ?= 150
subject:
	scripts/setup.sh subjects
	$(MAKE) release
	subjects/measure.sh $(NAME) $(VERSION) $(MUTANTS)

# Time to the first failure under each order, on the subjects used for tuning and on the others. See docs/performance.md.
kills = $(wildcard $(1:%=subjects/%/data/*.kills.jsonl.gz))
regressions:
	cargo run --release --locked -q -p foretest-triage --example regressions -- $(call kills,ant commons-csv make sed)
	cargo run --release --locked -q -p foretest-triage --example regressions -- $(call kills,flex grep gzip jmeter xmlsec)
	cargo run --release --locked -q -p foretest-triage --example regressions -- --unseen $(call kills,*)

faults:
	scripts/setup.sh test
	FORETEST_KILLS=50 cargo test --locked -p foretest --test end-to-end survives_kills

# The study of docs/replication.md, from the matrices in subjects/.
.PHONY: study
study: release
	"$(FORETEST)" study --config subjects/study.toml --out target/study
	"$(FORETEST)" study --config subjects/study.toml --out target/study-by-time --levels method --granularities statement \
		--strategies rarity/cost,ccc/cost,ccc:2/cost,additional/cost,quickest,rarity,ccc,additional,random --repeat 200
