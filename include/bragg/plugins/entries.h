#ifndef bragg_plugins_entries_h
#define bragg_plugins_entries_h

#include <bragg/plugins/interface.h>

#include <deal.II/base/point.h>

#include <complex>
#include <filesystem>
#include <string>
#include <vector>

namespace bragg::plugins
{
  /**
   * The form of an entry's value, named after the function of Entries that reads it. Unlike
   * deal.II's patterns, it tells Bragg what is wrong with a value, and it matches an empty one: an
   * empty default makes an entry required.
   */
  class Pattern : public dealii::Patterns::PatternBase
  {
  public:
    using Check = std::function<void(const std::string &)>;

    /** @p form is a phrase such as "a number". @p check throws an Error that gives the remedy. */
    Pattern(std::string form, Check check);

    static Pattern
    number();

    static Pattern
    counts(std::size_t size, unsigned int least, unsigned int most);

    static Pattern
    complex_number();

    /** For a direction too. */
    static Pattern
    point();

    static Pattern
    points();

    static Pattern
    list();

    /** This form, or a keyword such as "auto" in any letter case. */
    Pattern
    or_one_of(const std::vector<std::string> &keywords) const;

    bool
    match(const std::string &text) const override;

    std::string
    description(OutputStyle style = Machine) const override;

    std::unique_ptr<PatternBase>
    clone() const override;

  private:
    std::string form;
    Check       check;

    /** The description of deal.II's pattern for this form, by which its GUI picks an editor. */
    std::string standard_description;
  };

  /**
   * Reads the entries of the current subsection, whatever their patterns. A value that does not fit
   * is refused with an Error that gives the file, the line, the entry, the value and the remedy.
   * Every number returned is finite.
   */
  class Entries
  {
  public:
    explicit Entries(const dealii::ParameterHandler &prm);

    /** The value as typed, which is not empty. */
    std::string
    text(const std::string &entry) const;

    /** Whether the value is a keyword such as "auto" in any letter case, or "" for no value. */
    bool
    is(const std::string &entry, const std::string &keyword) const;

    double
    number(const std::string &entry) const;

    double
    positive_number(const std::string &entry) const;

    /** Exactly @p size whole numbers from @p least to @p most, separated by commas. */
    std::vector<unsigned int>
    counts(const std::string &entry, std::size_t size, unsigned int least, unsigned int most) const;

    /** `real, imaginary`, or one real number. */
    std::complex<double>
    complex_number(const std::string &entry) const;

    /** `x, y, z`. */
    dealii::Point<3>
    point(const std::string &entry) const;

    /** Any vector but zero, scaled to length one. */
    dealii::Tensor<1, 3>
    direction(const std::string &entry) const;

    /** One or more points, separated by semicolons. */
    std::vector<dealii::Point<3>>
    points(const std::string &entry) const;

    /** The items between commas, trimmed; none if the value is empty. */
    std::vector<std::string>
    list(const std::string &entry) const;

    /**
     * A file that exists. Declare the entry with dealii::Patterns::FileName: then its path counts
     * from the parameter file that sets it, included files too.
     */
    std::filesystem::path
    file(const std::string &entry, const Context &context) const;

    /** Throws the Error for a value that is wrong for a reason of the plugin's own. */
    [[noreturn]] void
    refuse(const std::string &entry, const std::string &reason) const;

  private:
    const dealii::ParameterHandler *prm;
  };

  /** As Bragg's own messages write it. */
  std::string
  to_text(double number);

  std::string
  to_text(const dealii::Tensor<1, 3> &point);
} // namespace bragg::plugins

#endif
