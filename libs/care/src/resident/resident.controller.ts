import { Body, Controller, Delete, Get, Param, Patch, Post, Put, Query } from '@nestjs/common';
import { ApiBody, ApiParam, ApiResponse, ApiTags } from '@nestjs/swagger';
import type { ExpectedVersions, Page } from '#database';
import { HttpResponse, IdParam, IfMatch, Operation, PageQuery, singleValue } from '#http';
import { NotFound } from '#platform';
import {
  CreateResidentDto,
  PropertyValueDto,
  RESIDENT_PROPERTIES,
  ResidentCriteria,
  ResidentDto,
  type ResidentProperty,
  ResidentPropertyDto,
  type ShownResident,
  UpdateResidentDto,
  UpsertResidentDto,
} from './resident.dto.js';
import { ResidentService } from './resident.service.js';

const reads = { scope: 'resident:read', audit: 'read' } as const;
const writes = {
  scope: 'resident:write',
  audit: 'update',
  conflict:
    'The nni or an identifier belongs to another resident, the resident has been merged into another, or a date of death is before a completed assessment.',
} as const;

const PropertyInPath = ApiParam({ name: 'property', enum: RESIDENT_PROPERTIES, example: 'lastname' });
const Property = Param('property', {
  transform(name: unknown): ResidentProperty {
    const property = RESIDENT_PROPERTIES.find((known) => known === name);
    if (!property) throw new NotFound(`A resident's properties are ${RESIDENT_PROPERTIES.join(', ')}.`);
    return property;
  },
});

@ApiTags('resident')
@Controller('v2')
export class ResidentController {
  constructor(private readonly residents: ResidentService) {}

  @Post('resident')
  @Operation({ ...writes, summary: 'Create a resident', audit: 'create', returns: ResidentDto })
  create(@Body() resident: CreateResidentDto): Promise<ResidentDto> {
    return this.residents.create(resident);
  }

  @Post('resident/_upsert')
  @ApiResponse({ status: 201, description: 'No resident had the identifier, so one was created.', type: ResidentDto })
  @Operation({
    ...writes,
    summary: 'Create or update a resident by your own identifier',
    description:
      'Sending the same again changes nothing. Identifiers are added to those that the resident has. ' +
      'Of first name, last name, birth date and gender it may correct one: more is taken for another person.',
    conflict: 'The details are those of another person, the identifier was retired by a merge, or as for an update.',
    returns: ResidentDto,
  })
  async upsert(@Body() input: UpsertResidentDto): Promise<HttpResponse<ResidentDto>> {
    const { resident, isNew } = await this.residents.upsert(input);
    return new HttpResponse(isNew ? 201 : 200, resident);
  }

  @Post('resident/_search')
  @ApiBody({
    type: ResidentCriteria,
    examples: {
      name: { value: { lastname: 'resid' } },
      nni: { value: { nni: '010594Y9032' } },
      identifier: { value: { identifier: { system: 'https://ehr.example.org/mrn', value: 'TEST-0001' } } },
    },
  })
  @Operation({
    ...reads,
    summary: 'Search residents',
    description:
      'A POST keeps personal data out of URLs. Every criterion given must match; names ignore case and accents. ' +
      'For the next page, POST the same body to the `Link` URL.',
    audit: 'search',
    returns: [ResidentDto],
  })
  search(@Body() criteria: ResidentCriteria, @Query() page: PageQuery): Promise<Page<ShownResident>> {
    return this.residents.search(criteria, page);
  }

  @Get('residents')
  @Operation({ ...reads, summary: 'List residents', audit: 'search', returns: [ResidentDto] })
  list(@Query() page: PageQuery): Promise<Page<ShownResident>> {
    return this.residents.search({}, page);
  }

  @Get('resident/:id')
  @Operation({ ...reads, summary: 'Read a resident', returns: ResidentDto })
  get(@IdParam() id: string): Promise<ShownResident> {
    return this.residents.get(id);
  }

  @Put('resident/:id')
  @Operation({ ...writes, summary: 'Update a resident', returns: ResidentDto })
  update(
    @IdParam() id: string,
    @Body() changes: UpdateResidentDto,
    @IfMatch() expected: ExpectedVersions,
  ): Promise<ShownResident> {
    return this.residents.update(id, changes, expected);
  }

  @Patch('resident/:id')
  @Operation({ ...writes, summary: 'Update a resident with a merge patch', returns: ResidentDto })
  patch(
    @IdParam() id: string,
    @Body() changes: UpdateResidentDto,
    @IfMatch() expected: ExpectedVersions,
  ): Promise<ShownResident> {
    return this.residents.update(id, changes, expected);
  }

  @Delete('resident/:id')
  @Operation({ ...writes, summary: 'Delete a resident', audit: 'delete', conflict: 'The resident has cases.' })
  remove(@IdParam() id: string, @IfMatch() expected: ExpectedVersions): Promise<void> {
    return this.residents.remove(id, expected);
  }

  @Get('resident/:id/:property')
  @PropertyInPath
  @Operation({ ...reads, summary: 'Read one property of a resident', returns: ResidentPropertyDto })
  getProperty(@IdParam() id: string, @Property property: ResidentProperty): Promise<ResidentPropertyDto> {
    return this.residents.getProperty(id, property);
  }

  @Put('resident/:id/:property')
  @PropertyInPath
  @ApiBody({ type: PropertyValueDto })
  @Operation({ ...writes, summary: 'Set one property of a resident', returns: ResidentPropertyDto })
  setProperty(
    @IdParam() id: string,
    @Property property: ResidentProperty,
    @Body() body: unknown,
    @IfMatch() expected: ExpectedVersions,
  ): Promise<ResidentPropertyDto> {
    return this.residents.setProperty(id, property, singleValue(body, property), expected);
  }
}
