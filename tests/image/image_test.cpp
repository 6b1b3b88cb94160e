#include <limits>
#include <random>

#include "engine/image_files/exr_reader.hpp"
#include "engine/image_files/npy.hpp"
#include "engine/image_files/png.hpp"
#include "engine/image_files/resume_file.hpp"
#include "engine/storage/bytes.hpp"
#include "hadal/errors.hpp"
#include "tests/catch.hpp"
#include "tests/files.hpp"

namespace hadal::detail {
namespace {

namespace fs = std::filesystem;
using test::Names;

TEST_CASE("An output replaces the earlier file only when it is committed") {
  const test::Folder folder;
  folder.write("out", "old");
  fs::permissions(folder.path("out"), fs::perms::owner_read | fs::perms::owner_write);
  const bool commit = GENERATE(false, true);
  {
    OutputFile file(folder.path("out"));
    CHECK(folder.names() == Names{"out"});
    file.write("newer");
    CHECK(folder.read("out") == "old");
    if (commit) file.commit();
  }
  CHECK(folder.read("out") == (commit ? "newer" : "old"));
  CHECK(folder.names() == Names{"out"});
  CHECK(fs::status(folder.path("out")).permissions() == (fs::perms::owner_read | fs::perms::owner_write));
}

TEST_CASE("A stop request removes the temporary file at once") {
  const test::Folder folder;
  std::stop_source source;
  OutputFile file(folder.path("out"), source.get_token());
  file.write("half");
  source.request_stop();
  CHECK(folder.names().empty());
  CHECK_THROWS_AS(file.write("more"), Cancelled);
  CHECK_THROWS_AS(file.commit(), Cancelled);
}

TEST_CASE("An output is written through a symbolic link") {
  const test::Folder folder;
  fs::create_symlink("real", folder.path("link"));
  OutputFile file(folder.path("link"));
  file.write("bytes");
  file.commit();
  CHECK(fs::is_symlink(folder.path("link")));
  CHECK(folder.read("real") == "bytes");
}

TEST_CASE("An unwritable output is found before any bytes come") {
  const test::Folder folder;
  CHECK_THROWS_AS(OutputFile(folder.path("none/out")), JobError);
  CHECK_THROWS_AS(OutputFile(folder.path()), JobError);
  CHECK_THROWS_AS(OutputFile(folder.path(std::string(1000, 'n'))), JobError);
}

TEST_CASE("A .npy file has NumPy's header and the values as they are") {
  const test::Folder folder;
  const std::vector<double> values{1, 2.5, -3, std::numeric_limits<double>::infinity(), 0, 1e15};
  OutputFile file(folder.path("a.npy"));
  file.write(npy_head(3, 2));
  file.write(bytes_of<double>(values));
  file.commit();

  const std::string bytes = folder.read("a.npy");
  const std::size_t header = bytes.size() - 6 * sizeof(double);
  CHECK(bytes.starts_with(std::string("\x93NUMPY\1\0", 8)));
  CHECK(bytes.substr(10).starts_with("{'descr': '<f8', 'fortran_order': False, 'shape': (2, 3), }"));
  CHECK(header % 64 == 0);
  CHECK(bytes[header - 1] == '\n');
  CHECK(test::npy_values(bytes) == values);
}

TEST_CASE("libpng reads back every byte of a PNG") {
  const auto [width, height] = GENERATE(table<int, int>({{1, 1}, {13, 7}, {1, 300}, {900, 500}}));
  Image image{width, height, Buffer<std::uint8_t>(static_cast<std::size_t>(3 * width * height))};
  std::mt19937 random(1);
  for (std::uint8_t& byte : image.rgb) byte = static_cast<std::uint8_t>(random());
  const test::Folder folder;
  OutputFile file(folder.path("a.png"));
  write_png(image, file);
  file.commit();

  const Image read = test::decode_png(folder.read("a.png"));
  CHECK(read.width == width);
  CHECK(read.height == height);
  CHECK((read.rgb == image.rgb));
}

TEST_CASE("An EXR reads back through the library, whole or by rows") {
  // Noise is stored as it is, and a ramp is compressed.
  const bool noise = GENERATE(false, true);
  constexpr int width = 21;
  constexpr int height = 37;
  std::mt19937 random(1);
  std::vector<std::uint32_t> words(width * height);
  for (std::size_t i = 0; i < words.size(); ++i) words[i] = static_cast<std::uint32_t>(noise ? random() : i);
  const std::vector<float> floats(words.begin(), words.end());
  const ExrChannels channels = noise ? ExrChannels{{"N", words}} : ExrChannels{{"N", words}, {"DEX", floats}};
  const ExrAttributes attributes{{"a", 7}, {"b", "text"}, {"c", std::vector{0.1, 1e15}}, {"d", std::vector<double>()}};
  const test::Folder folder;
  folder.write("a.exr", encode_exr({width, height, attributes}, channels));

  const ExrReader exr(folder.path("a.exr"));
  CHECK(exr.header().width == width);
  CHECK(exr.header().height == height);
  for (const auto& [name, value] : attributes) CHECK((exr.header().attributes.at(name) == value));
  CHECK((exr.read(0, height) == channels));
  CHECK((exr.read(15, 19).at("N") == ExrValues(std::vector(&words[15 * width], &words[34 * width]))));
}

TEST_CASE("An EXR that is cut off anywhere is refused") {
  const std::string whole = encode_exr({4, 20, {}}, {{"N", std::vector<std::uint32_t>(80, 1)}});
  const test::Folder folder;
  for (std::size_t size = 0; size < whole.size(); ++size) {
    folder.write("a.exr", whole.substr(0, size));
    CAPTURE(size);
    CHECK_THROWS_AS(ExrReader(folder.path("a.exr")).read(0, 20), InputError);
  }
}

TEST_CASE("A resume file keeps the records that a cut or a damaged byte spares, and goes on from there") {
  const test::Folder folder;
  std::size_t first_end = 0;
  {
    ResumeFile file(folder.path("a"), "scene");
    CHECK(folder.names().empty());
    file.keep(5, "five", 1);
    first_end = folder.read("a").size();
    file.keep(2, "two", 3);
    CHECK_THROWS_WITH(ResumeFile(folder.path("a"), "scene"), Catch::Matchers::EndsWith("name another output"));
  }
  const std::string whole = folder.read("a");
  const bool cut = GENERATE(false, true);
  // A record's head has 24 bytes, of which the last 8 are its length.
  const std::size_t first_start = first_end - 24 - 4;
  for (std::size_t place = 0; place < whole.size(); ++place) {
    if (!cut && (place == 13 || place == 14)) continue;  // That makes it another format.
    std::string bytes = whole.substr(0, cut ? place : whole.size());
    if (!cut) bytes[place] = static_cast<char>(bytes[place] ^ 0x40);
    folder.write("a", bytes);
    CAPTURE(place);
    {
      ResumeFile damaged(folder.path("a"), "scene");
      if (!cut) CHECK(damaged.was_damaged() == (place >= first_start));
      damaged.keep(0, "zero", 4);
    }
    const ResumeFile file(folder.path("a"), cut || place >= first_start ? "other" : "scene");
    CHECK(file.kept_description() == "scene");
    CHECK(file.seconds() == 4);
    CHECK(file.read(0) == "zero");
    const bool has_five = place >= first_end || (!cut && place < first_start);
    const bool has_two = !cut && place < first_end && (place < first_start + 16 || place >= first_start + 24);
    CHECK(file.count() == 1 + int{has_five} + int{has_two});
    if (has_five) CHECK(file.read(5) == "five");
    if (has_two) CHECK(file.read(2) == "two");
  }
}

TEST_CASE("Of two renders that began with no resume file, the second to need it is refused") {
  const test::Folder folder;
  ResumeFile first(folder.path("a"), "one scene");
  ResumeFile second(folder.path("a"), "another");
  first.keep(0, "zero", 1);
  CHECK_THROWS_AS(second.keep(0, "other", 1), InputError);
  second.remove();
  CHECK(folder.names() == Names{"a"});
  CHECK(first.read(0) == "zero");
}

}  // namespace
}  // namespace hadal::detail
