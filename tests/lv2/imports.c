// SPDX-License-Identifier: GPL-3.0-or-later

#include "lv2/imports.h"

#include <dlfcn.h>
#include <link.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static uintptr_t entry(const struct link_map* binary, Elf64_Sxword tag)
{
    for (const Elf64_Dyn* dynamic = binary->l_ld; dynamic->d_tag != DT_NULL; ++dynamic) {
        if (dynamic->d_tag == tag) {
            return dynamic->d_un.d_ptr;
        }
    }
    return 0;
}

static void* at(uintptr_t address)
{
    return (void*)address; // NOLINT(performance-no-int-to-ptr): ELF gives addresses as numbers
}

static void overwrite(uintptr_t slot, Function replacement)
{
    const uintptr_t page = (uintptr_t)sysconf(_SC_PAGESIZE);
    if (mprotect(at(slot / page * page), page, PROT_READ | PROT_WRITE) != 0) {
        abort();
    }
    memcpy(at(slot), &replacement, sizeof(replacement));
}

static void replace_in(const struct link_map* binary, Elf64_Sxword table, Elf64_Sxword size,
                       const char* name, Function replacement)
{
    const Elf64_Sym* symbols = at(entry(binary, DT_SYMTAB));
    const char* names = at(entry(binary, DT_STRTAB));
    const Elf64_Rela* relocations = at(entry(binary, table));
    for (size_t i = 0; i < entry(binary, size) / sizeof(Elf64_Rela); ++i) {
        if (strcmp(names + symbols[ELF64_R_SYM(relocations[i].r_info)].st_name, name) == 0) {
            overwrite(binary->l_addr + relocations[i].r_offset, replacement);
        }
    }
}

void imports_replace(const char* name, Function replacement)
{
    struct link_map* binary = NULL;
    void* handle = dlopen(HOST_BUNDLE "/unsing.so", RTLD_NOW);
    if (!handle || dlinfo(handle, RTLD_DI_LINKMAP, &binary) != 0) {
        abort();
    }
    replace_in(binary, DT_JMPREL, DT_PLTRELSZ, name, replacement);
    replace_in(binary, DT_RELA, DT_RELASZ, name, replacement);
}
