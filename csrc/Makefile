# `make check` builds the kernel with warnings as errors and runs its tests under sanitizers.
WARNINGS = -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes -Werror
FLAGS = -std=c11 -g1 -pthread -I. $(WARNINGS)
SOURCES = $(wildcard *.c */*.c)

FLAGS_optimised = -O3
FLAGS_address = -O1 -fsanitize=address,undefined -fno-sanitize-recover=all
FLAGS_thread = -O1 -fsanitize=thread

# Older sanitizer runtimes cannot start under the wider address randomisation of recent kernels.
FIXED_ADDRESSES := $(shell setarch -R true 2>/dev/null && echo setarch -R)

.PHONY: check clean
check: build/optimised build/address build/thread
	build/optimised
	$(FIXED_ADDRESSES) build/address
	$(FIXED_ADDRESSES) build/thread

build/%: $(SOURCES) $(wildcard *.h */*.h) Makefile
	@mkdir -p build
	$(CC) $(FLAGS) $(FLAGS_$*) $(SOURCES) -o $@

clean:
	rm -rf build
