#include "engine/formula/formula.hpp"

#include <algorithm>
#include <numeric>

namespace hadal::detail {
namespace {

bool is_fold(const Word& word) { return word.is_fold(); }
bool is_reflection(const Word& word) { return word.kind != WordKind::power; }

// What a row of words between two powers does to one part.
struct PartChange {
  bool folds = false;
  bool negates = false;
};

// The same map in fewer words, and with fewer folds.
Step simplified(const Step& step) {
  using enum WordKind;
  Step simple{{}, step.degree};
  PartChange re;
  PartChange im;
  const auto write_changes = [&] {
    for (const auto& [is_used, kind] :
         {std::pair{re.folds, abs_re}, {im.folds, abs_im}, {re.negates, neg_re}, {im.negates, neg_im}}) {
      if (is_used) simple.words.push_back({kind});
    }
  };
  for (const Word& word : step.words) {
    PartChange& part = word.acts_on_re() ? re : im;
    if (word.kind != power) {
      part = word.is_fold() ? PartChange{true, false} : PartChange{part.folds, !part.negates};
    } else if (word.power == 2 && re.folds && im.folds) {
      // (|x| + i |y|)^2 has the real part of z^2, and the absolute value of its imaginary part.
      simple.words.push_back(word);
      im = {true, re.negates != im.negates};
      re = {};
    } else {
      write_changes();
      simple.words.push_back(word);
      re = im = {};
    }
  }
  write_changes();
  return simple;
}

std::vector<Step> shortest_repeat(const std::vector<Step>& written) {
  std::vector<Step> steps(written.size());
  std::ranges::transform(written, steps.begin(), simplified);
  const auto repeats_after = [&](std::size_t length) {
    return steps.size() % length == 0 &&
           std::equal(steps.begin() + static_cast<std::ptrdiff_t>(length), steps.end(), steps.begin());
  };
  std::size_t length = 1;
  while (!repeats_after(length)) ++length;
  steps.resize(length);
  return steps;
}

bool has_word(std::span<const Step> steps, bool (*is_such)(const Word&)) {
  return std::ranges::any_of(steps, [&](const Step& step) { return std::ranges::any_of(step.words, is_such); });
}

}  // namespace

Formula::Formula(WrittenFormula written) {
  Facts facts{.steps = shortest_repeat(written.steps)};
  facts.reflects = has_word(facts.steps, is_reflection);
  facts.folds = has_word(facts.steps, is_fold);
  const auto [least, greatest] = std::ranges::minmax(facts.steps, {}, &Step::degree);
  facts.greatest_degree = greatest.degree;

  std::vector<double> sums{0};
  for (const Step& step : facts.steps) sums.push_back(sums.back() + std::log2(step.degree));
  facts.log2_degree = sums.back() / static_cast<double>(facts.steps.size());
  for (std::size_t phase = 0; phase < facts.steps.size(); ++phase) {
    facts.count_shifts.push_back(sums[phase] / facts.log2_degree - static_cast<double>(phase));
  }

  if (written.julia) {
    facts.julia = {BigFloat(written.julia->re, 53).to_double(), BigFloat(written.julia->im, 53).to_double()};
    // Where |z|^N is at least 2 |c| and 2 |z|, the next point is no nearer.
    facts.julia_bound = std::max(radius_of_no_return, std::pow(2 * abs(facts.julia), 1.0 / least.degree));
  }
  is_quadratic_ = facts.steps == WrittenFormula().steps;
  is_julia_ = written.julia.has_value();
  facts.written = std::move(written);
  facts_ = std::make_shared<const Facts>(std::move(facts));
}

Formula Formula::from_phase(std::size_t phase) const {
  Formula later = *this;
  later.first_phase_ = phase;
  return later;
}

BigComplex Formula::addend(const BigComplex& pixel, std::int64_t bits) const {
  const std::optional<JuliaConstant>& julia = written().julia;
  return julia ? BigComplex{{julia->re, bits}, {julia->im, bits}} : pixel;
}

LinearMap Formula::slope(const OrbitPoint& point, std::span<const Crease> creases) const {
  ComplexExp factor({1, 0});
  bool conjugates = false;
  visit_words(step_at(point.index), point.z, creases, [&](const Word& word, const ComplexExp& z, const FloatExp& part) {
    if (word.kind == WordKind::power) {
      factor = factor * raised(z, word.power - 1) * static_cast<double>(word.power);
    } else if (!word.is_fold() || is_negative(part)) {
      factor = reflected(word, factor);
      conjugates = !conjugates;
    }
  });
  return conjugates ? LinearMap{{}, factor} : LinearMap{factor, {}};
}

LinearMap Formula::next_jacobian(const OrbitPoint& point, std::span<const Crease> creases, const LinearMap& jacobian,
                                 const ComplexExp& dc) const {
  LinearMap next = slope(point, creases) * jacobian;
  if (!is_julia_) next.p = next.p + dc;
  return next;
}

// The next |z| is taken to be r^N, and may be as little as r^N - |c|. The least degree has the greatest jump.
double Formula::smooth_count_jump(double r) const {
  const double power = std::pow(r, std::ranges::min(steps(), {}, &Step::degree).degree);
  const double c = is_julia_ ? abs(facts_->julia) : radius_of_no_return;
  return power - c <= 1 ? HUGE_VAL : std::log2(std::log(power) / std::log(power - c)) / log2_degree();
}

}  // namespace hadal::detail
