#include <bragg/acoustics/incident_field.h>
#include <bragg/numerics/ground_wave.h>

namespace bragg::internal
{
  namespace
  {
    IncidentField::Function
    sum_of(const std::vector<IncidentField> &fields,
           IncidentField::Function IncidentField::*part,
           const Complex                           factor)
    {
      std::vector<IncidentField::Function> terms;
      for (const IncidentField &field : fields)
        if (field.*part)
          terms.push_back(field.*part);
      if (terms.size() == 1 && factor == 1.)
        return terms[0];
      return [terms, factor](const Vector3 &point) {
        FieldValue sum;
        for (const IncidentField::Function &term : terms)
          add_field(factor, term(point), sum);
        return sum;
      };
    }

    IncidentField::Function
    travelling_wave(const Complex wavenumber, const Vector3 &direction, const Complex amplitude)
    {
      return [=, ik = imaginary_unit * wavenumber](const Vector3 &point) {
        const Complex value = amplitude * std::exp(ik * dot(direction, point));
        return FieldValue{
          value, {ik * value * direction.x, ik * value * direction.y, ik * value * direction.z}};
      };
    }
  } // namespace

  FieldValue
  incident_with_reflection(const IncidentField  &field,
                           const GreensFunction &green,
                           const Vector3        &point)
  {
    FieldValue result = field(point);
    if (green.ground)
      green.add_reflection(field(green.ground->mirror_point(point)), result);
    if (green.ground_wave)
      add_field(1., field.ground_wave(point), result);
    return result;
  }

  IncidentField
  monopole_field(const GreensFunction &green, const Vector3 &position, const Complex amplitude)
  {
    IncidentField field = [=, ik = imaginary_unit * green.wavenumber](const Vector3 &point) {
      const Vector3 offset   = point - position;
      const double  distance = norm(offset);
      const Complex value    = amplitude * std::exp(ik * distance) / distance;
      const Complex slope    = value * (ik - 1 / distance) / distance;
      return FieldValue{value, {slope * offset.x, slope * offset.y, slope * offset.z}};
    };
    if (green.ground_wave)
      field.ground_wave = [amplitude, wave = green.ground_wave,
                           image = green.ground->mirror_point(position)](const Vector3 &point) {
        FieldValue result;
        add_field(amplitude, wave->evaluate(point - image), result);
        return result;
      };
    return field;
  }

  IncidentField
  plane_wave_field(const GreensFunction &green, const Vector3 &direction, const Complex amplitude)
  {
    IncidentField field = travelling_wave(green.wavenumber, direction, amplitude);
    if (green.ground_wave)
      field.ground_wave = travelling_wave(
        green.wavenumber, green.ground->mirror_direction(direction),
        field(green.ground->mirror_point({})).value *
          (green.ground_wave->reflection_coefficient(-dot(direction, green.ground->normal)) - 1.));
    return field;
  }

  IncidentField
  superposed(const std::vector<IncidentField> &fields, const Complex factor)
  {
    IncidentField sum = sum_of(fields, &IncidentField::direct, factor);
    sum.ground_wave   = sum_of(fields, &IncidentField::ground_wave, factor);
    return sum;
  }
} // namespace bragg::internal
