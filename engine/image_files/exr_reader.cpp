#include "engine/image_files/exr_reader.hpp"

#include <fmt/core.h>
#include <openexr.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "engine/scene/limits.hpp"
#include "engine/text/text.hpp"
#include "hadal/errors.hpp"

namespace hadal::detail {
namespace {

constexpr int most_channels = 64;

std::vector<double> doubles_in(const exr_attr_opaquedata_t& data) {
  std::vector<double> values(static_cast<std::size_t>(data.size) / sizeof(double));
  if (!values.empty()) std::memcpy(values.data(), data.packed_data, values.size() * sizeof(double));
  return values;
}

struct Decoder {
  explicit Decoder(exr_const_context_t file) : context(file) {}
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  ~Decoder() { exr_decoding_destroy(context, &pipeline); }

  exr_const_context_t context;
  exr_decode_pipeline_t pipeline{};
};

}  // namespace

// This is OpenEXRCore: loading the C++ library would cost each run of the program 3.5 ms.
struct ExrReader::Library {
  ~Library() { exr_finish(&context); }

  exr_context_t context = nullptr;
};

ExrReader::ExrReader(const std::string& path) : name_(printable(path)), library_(std::make_unique<Library>()) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0 || access(path.c_str(), R_OK) != 0) refuse("cannot read: " + error_text(errno));
  if (!S_ISREG(status.st_mode)) refuse("an EXR can be read only from a plain file");
  exr_context_initializer_t options = EXR_DEFAULT_CONTEXT_INITIALIZER;
  options.error_handler_fn = [](exr_const_context_t /*file*/, exr_result_t /*code*/, const char* /*message*/) {};
  if (exr_start_read(&library_->context, path.c_str(), &options) != EXR_ERR_SUCCESS) {
    refuse("not an EXR file, or its header is damaged");
  }
  read_window();
  read_attributes();
  read_channel_list();
}

ExrReader::~ExrReader() = default;

void ExrReader::refuse(std::string_view cause) const { throw InputError(fmt::format("{}: {}", name_, cause)); }

void ExrReader::check(int result) const {
  if (result != EXR_ERR_SUCCESS) refuse("the EXR file is damaged or cut off");
}

void ExrReader::read_window() {
  exr_storage_t storage{};
  check(exr_get_storage(library_->context, 0, &storage));
  if (storage != EXR_STORAGE_SCANLINE) refuse("the EXR file is tiled or deep; save it as scan lines");
  exr_compression_t compression{};
  check(exr_get_compression(library_->context, 0, &compression));
  // Version 3.1 of the library lacks DWA, and misreads floats in B44.
  if (compression > EXR_COMPRESSION_PXR24)
    refuse("its compression, B44 or DWA, cannot be read; save it with ZIP or PIZ");
  exr_attr_box2i_t window{};
  check(exr_get_data_window(library_->context, 0, &window));
  const std::int64_t width = std::int64_t{window.max.x} - window.min.x + 1;
  const std::int64_t height = std::int64_t{window.max.y} - window.min.y + 1;
  if (std::min(width, height) < 1 || std::max(width, height) > longest_side) {
    refuse(fmt::format("its size is {}x{}; a side must be from 1 to {} pixels", width, height, longest_side));
  }
  header_.width = static_cast<int>(width);
  header_.height = static_cast<int>(height);
  first_row_ = window.min.y;
  check(exr_get_scanlines_per_chunk(library_->context, 0, &chunk_rows_));
}

void ExrReader::read_attributes() {
  std::int32_t count = 0;
  check(exr_get_attribute_count(library_->context, 0, &count));
  for (std::int32_t i = 0; i < count; ++i) {
    const exr_attribute_t* found = nullptr;
    check(exr_get_attribute_by_index(library_->context, 0, EXR_ATTR_LIST_FILE_ORDER, i, &found));
    if (found->type == EXR_ATTR_INT) {
      header_.attributes[found->name] = found->i;
    } else if (found->type == EXR_ATTR_STRING) {
      header_.attributes[found->name] = std::string(found->string->str, found->string->str + found->string->length);
    } else if (found->type == EXR_ATTR_OPAQUE && std::string_view(found->type_name) == "doublevector") {
      header_.attributes[found->name] = doubles_in(*found->opaque);
    }
  }
}

void ExrReader::read_channel_list() {
  const exr_attr_chlist_t* list = nullptr;
  check(exr_get_channels(library_->context, 0, &list));
  if (list->num_channels > most_channels) refuse(fmt::format("it has more than {} channels", most_channels));
  for (int i = 0; i < list->num_channels; ++i) {
    const exr_attr_chlist_entry_t& channel = list->entries[i];
    if (channel.x_sampling != 1 || channel.y_sampling != 1) refuse("its channels are subsampled; save them whole");
    ExrValues& values = channels_[channel.name.str];
    if (channel.pixel_type != EXR_PIXEL_UINT) values = std::vector<float>();
  }
  if (std::ssize(channels_) != list->num_channels) check(EXR_ERR_FILE_BAD_HEADER);
}

ExrChannels ExrReader::read_chunk(int top) const {
  exr_chunk_info_t chunk{};
  check(exr_read_scanline_chunk_info(library_->context, 0, first_row_ + top, &chunk));
  Decoder decoder(library_->context);
  check(exr_decoding_initialize(decoder.context, 0, &chunk, &decoder.pipeline));
  const auto pixels = static_cast<std::size_t>(std::min(chunk_rows_, header_.height - top) * header_.width);
  ExrChannels channels = channels_;
  for (int i = 0; i < decoder.pipeline.channel_count; ++i) {
    exr_coding_channel_info_t& channel = decoder.pipeline.channels[i];
    channel.user_data_type = channel.data_type == EXR_PIXEL_UINT ? EXR_PIXEL_UINT : EXR_PIXEL_FLOAT;
    channel.user_bytes_per_element = 4;
    channel.user_pixel_stride = 4;
    channel.user_line_stride = 4 * header_.width;
    const auto point_at = [&](auto& values) {
      values.resize(pixels);
      channel.decode_to_ptr = reinterpret_cast<std::uint8_t*>(values.data());
    };
    std::visit(point_at, channels.at(channel.channel_name));
  }
  check(exr_decoding_choose_default_routines(decoder.context, 0, &decoder.pipeline));
  check(exr_decoding_run(decoder.context, 0, &decoder.pipeline));
  return channels;
}

ExrChannels ExrReader::read(int top, int rows) const {
  ExrChannels channels = channels_;
  for (int start = top - top % chunk_rows_; start < top + rows; start += chunk_rows_) {
    const std::ptrdiff_t from = std::ptrdiff_t{header_.width} * (std::max(top, start) - start);
    const std::ptrdiff_t to = std::ptrdiff_t{header_.width} * std::min(top + rows - start, chunk_rows_);
    for (const auto& channel : read_chunk(start)) {
      const auto append = [&]<class List>(List& all) {
        const List& more = std::get<List>(channel.second);
        all.insert(all.end(), more.begin() + from, more.begin() + to);
      };
      std::visit(append, channels.at(channel.first));
    }
  }
  return channels;
}

}  // namespace hadal::detail
