#include <limits>
#include <random>

#include "engine/errors.hpp"
#include "engine/image/npy.hpp"
#include "engine/image/png.hpp"
#include "tests/catch.hpp"
#include "tests/files.hpp"

namespace hadal {
namespace {

namespace fs = std::filesystem;
using test::Names;

void write_text(OutputFile& file, std::string_view text) { file.write(std::as_bytes(std::span(text))); }

TEST_CASE("An output replaces the earlier file only when it is committed") {
  const test::Folder folder;
  folder.write("out", "old");
  fs::permissions(folder.path("out"), fs::perms::owner_read | fs::perms::owner_write);
  const bool commit = GENERATE(false, true);
  {
    OutputFile file(folder.path("out"));
    CHECK(folder.names() == Names{"out"});
    write_text(file, "newer");
    CHECK(folder.read("out") == "old");
    if (commit) file.commit();
  }
  CHECK(folder.read("out") == (commit ? "newer" : "old"));
  CHECK(folder.names() == Names{"out"});
  CHECK(fs::status(folder.path("out")).permissions() == (fs::perms::owner_read | fs::perms::owner_write));
}

TEST_CASE("A stop request removes the draft at once") {
  const test::Folder folder;
  std::stop_source source;
  OutputFile file(folder.path("out"), source.get_token());
  write_text(file, "half");
  source.request_stop();
  CHECK(folder.names().empty());
  CHECK_THROWS_AS(write_text(file, "more"), Cancelled);
  CHECK_THROWS_AS(file.commit(), Cancelled);
}

TEST_CASE("An output is written through a symbolic link") {
  const test::Folder folder;
  fs::create_symlink("real", folder.path("link"));
  OutputFile file(folder.path("link"));
  write_text(file, "bytes");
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
  file.write(std::as_bytes(std::span(values)));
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

}  // namespace
}  // namespace hadal
