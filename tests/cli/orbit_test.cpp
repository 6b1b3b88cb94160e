#include <nlohmann/json.hpp>

#include "tests/catch.hpp"
#include "tests/cli/program.hpp"

namespace hadal::detail::test {
namespace {

using nlohmann::json;

TEST_CASE("orbit prints a table, CSV or JSON") {
  const Folder folder;
  CHECK(json::parse(run(folder, "orbit --re 0.5 --im 0.5 --escape-radius 2 --json").out) == json::parse(R"({
    "count": 5, "period": null, "orbit": [["0", "0"], ["0.5", "0.5"], ["0.5", "1"], ["-0.25", "1.5"],
                                          ["-1.6875", "-0.25"], ["3.28515625", "1.34375"]]})"));
  CHECK(json::parse(run(folder, "orbit --re -0.12 --im 0.75 --json").out)["period"] == 3);

  const Outcome csv = run(folder, "orbit --re 0 --im 1 --limit 2 --digits 30 --csv");
  CHECK(csv.out == "n,re,im,modulus\n0,0,0,0\n1,0,1,1\n2,-1,1,1.41421356237309504880168872421\n");
  CHECK(has(csv.err, "does not escape within 2"));
  CHECK(run(folder, "orbit --re 1").out.ends_with(" 677\nescapes at 5\n"));
}

TEST_CASE("orbit plots a bounded number of points") {
  const Folder folder;
  CHECK(run(folder, "orbit --re -1 --limit 20000 --svg a.svg").out.ends_with("period 2\n"));
  const std::string svg = folder.read("a.svg");
  CHECK((svg.starts_with("<svg ") && svg.ends_with("</svg>\n") && has(svg, "z(0) to z(4999)")));
  // The frame is 1.25 wide around -0.5, in 800 units.
  CHECK(has(svg, R"(points="720.00,400.00 80.00,400.00 720.00,400.00 )"));
  const std::string far = run(folder, "orbit --re 1 --escape-radius 1e100 --svg -").out;
  CHECK((far.starts_with("<svg ") && !has(far, "inf") && !has(far, "nan")));
}

TEST_CASE("orbit takes any formula, and starts a Julia set's orbit at the point") {
  const Folder folder;
  const auto orbit = [&](const std::string& flags) {
    return json::parse(run(folder, "orbit --json " + flags).out)["orbit"];
  };
  CHECK(orbit("--formula burning-ship --re -1 --limit 1") == json::parse(R"([["0", "0"], ["-1", "0"]])"));
  CHECK(orbit("--power 3 --re 2 --limit 2")[2][0] == "10");
  CHECK(orbit("--steps '^2, ^3 neg_re' --re 2 --limit 2")[2][0] == "-6");
  CHECK(orbit("--julia 1,1 --re 3 --limit 1") == json::parse(R"([["3", "0"], ["10", "1"]])"));

  const auto plot = [&](const std::string& flags) { return run(folder, "orbit --svg - " + flags).out; };
  CHECK(has(plot("--re 0.1"), "#e4e9f0"));  // The main components.
  CHECK_FALSE(has(plot("--re 0.1 --formula celtic") + plot("--re 0.1 --julia 0,0"), "#e4e9f0"));
  const std::string far = plot("--re 1e9 --power 64 --julia 0.5,-1");
  CHECK((has(far, "z(0) = 1e9 + 0i, with c = 0.5 - 1i") && !has(far, "inf") && !has(far, "nan")));
}

TEST_CASE("orbit streams, so it ends when its output does") {
  const Folder folder;
  check_refusal(run(folder, "orbit --re -1 --limit 1e15 --json --svg a.svg >/dev/full"), 1, "no space left");
  CHECK(folder.names().empty());
}

TEST_CASE("orbit refuses bad input") {
  const Folder folder;
  check_refusal(run(folder, "orbit"), 2, "--re");
  check_refusal(run(folder, "orbit --re x"), 2, "--re");
  check_refusal(run(folder, "orbit --re 0 --limit auto"), 2, "--limit");
  check_refusal(run(folder, "orbit --re 0 --escape-radius 1"), 2, "--escape-radius");
  check_refusal(run(folder, "orbit --re 0 --digits 0"), 2, "--digits");
  check_refusal(run(folder, "orbit --re 0 --csv --json"), 2, "exclude");
  check_refusal(run(folder, "orbit --re 0 --svg - --json"), 2, "standard output");
  check_refusal(run(folder, "orbit --re 0 --svg none/a.svg"), 1, "cannot write");
}

}  // namespace
}  // namespace hadal::detail::test
