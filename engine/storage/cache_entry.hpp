#pragma once

#include <functional>
#include <string>

#include "engine/job/job.hpp"
#include "engine/storage/records.hpp"
#include "precision/big_float.hpp"

// An entry of the job's cache is a key, which names all that the values depend on, then the values and a checksum.

namespace hadal::detail {

// False if there is no such entry, or a damaged one; what `read` got must then be dropped.
bool read_cache_entry(const std::string& key, const Job& job, const std::function<void(RecordReader&)>& read);

// Makes room for `bytes` by removing the entries that were used longest ago. A cache that cannot be written is no
// error.
void write_cache_entry(const std::string& key, std::uintmax_t bytes, const Job& job,
                       const std::function<void(RecordWriter&)>& write);

// Hexadecimal, for keys.
std::string exact_text(const BigFloat& value);

void write_exactly(const BigComplex& value, RecordWriter& writer);
BigComplex read_exactly(RecordReader& reader);

}  // namespace hadal::detail
